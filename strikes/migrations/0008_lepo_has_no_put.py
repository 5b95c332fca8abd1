from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("strikes", "0007_series_references"),
    ]

    operations = [
        migrations.AlterField(
            model_name="runnote",
            name="why",
            field=models.CharField(
                choices=[
                    ("no_price", "No settlement price is stored"),
                    ("stale_price", "The last settlement price is too old"),
                    ("held_price", "The settlement price is held until an operator confirms it"),
                    ("unanswerable", "The rules cannot answer for this day"),
                    ("close_to_expiry", "Too few exchange days remain for new series"),
                    ("later_day_listed", "A later day has been run already, and nothing is back-dated"),
                    ("no_closing_price", "A corporate action needs the closing price, which is missing or held"),
                    ("cannot_adjust", "A corporate action cannot be applied as it stands"),
                    ("action_changed", "A corporate action was changed during the run, so run the day again"),
                    ("request_outdated", "These strikes were asked for before an ex-date, so ask for them anew"),
                    ("lepo_has_no_put", "A put is needed at the LEPO's strike; withdraw the LEPO to list both"),
                ],
                max_length=20,
            ),
        ),
    ]
