"""Finding the rules that explain an exchange's chains. Like the engine, this knows no database and no clock."""
