"""What programs may send to propose a change. The records' serializers follow from the models, as the forms do."""

from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from typing import Any

from django.db import models
from rest_framework import serializers

from refdata.api.params import not_known
from refdata.files.kinds.record_files import column_type
from refdata.files.reading.cells import Type
from refdata.models import Row
from refdata.models.base import one_line
from refdata.records import documents, kinds

MOST_ITEMS = 5000


class Strict(serializers.Serializer):
    """A key that is misspelt would otherwise leave its value unchanged, without a word."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := data.keys() - self.fields.keys()):
            raise serializers.ValidationError({name: [not_known(name, self.fields)] for name in sorted(unknown)})
        return {name: documents.encode(value) for name, value in super().to_internal_value(data).items()}


class Code(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(data).upper()


class Strikes(serializers.CharField):
    """Numbers with spaces between them, brought into their one spelling."""

    def to_internal_value(self, data: Any) -> str:
        number = serializers.DecimalField(max_digits=20, decimal_places=8)
        found: set[Decimal] = {number.run_validation(word) for word in super().to_internal_value(data).split()}
        return " ".join(map(documents.encode, sorted(found)))


def _field(field: documents.Field) -> serializers.Field:
    """Only types are checked here. The rest is the validation that every change meets."""
    options: dict[str, Any] = {"required": False, "allow_null": field.null}
    if isinstance(field, models.DecimalField):
        return serializers.DecimalField(field.max_digits, field.decimal_places, **options)
    by_class = {
        models.BooleanField: serializers.BooleanField,
        models.IntegerField: serializers.IntegerField,
        models.DateField: serializers.DateField,
        models.TimeField: serializers.TimeField,
    }
    for model_class, serializer_class in by_class.items():
        if isinstance(field, model_class):
            return serializer_class(**options)
    text_class = {Type.CODE: Code, Type.DECIMALS: Strikes}.get(column_type(field), serializers.CharField)
    return text_class(allow_blank=not field.is_relation, **options)


@cache
def serializer_of(model: type[Row]) -> type[Strict]:
    fields = {name: _field(field) for name, field in documents.fields(model).items()}
    for name, part in documents.parts(model).items():
        child = Code(max_length=32) if documents.sole_field(part) else serializer_of(part)()
        fields[name] = serializers.ListField(child=child, required=False)
    return type(f"{model.__name__}Serializer", (Strict,), fields)


class ItemSerializer(Strict):
    kind = serializers.ChoiceField(list(kinds.MODELS))
    code = Code(max_length=64, required=False)
    after = serializers.DictField(allow_null=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["after"] is not None:
            attrs["after"] = serializer_of(kinds.MODELS[attrs["kind"]])().run_validation(attrs["after"])
        return attrs


class ItemsSerializer(Strict):
    items = serializers.ListField(child=ItemSerializer(), min_length=1, max_length=MOST_ITEMS)


class DraftSerializer(Strict):
    title = serializers.CharField(max_length=200, required=False, allow_blank=True, validators=[one_line])
    reason = serializers.CharField(max_length=4000, required=False, allow_blank=True)
    reference = serializers.CharField(max_length=64, required=False, allow_blank=True, validators=[one_line])
    correction_reason = serializers.CharField(max_length=4000, required=False, allow_blank=True)
    items = serializers.ListField(child=ItemSerializer(), required=False, max_length=MOST_ITEMS)
