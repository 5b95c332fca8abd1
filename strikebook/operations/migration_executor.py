"""Django's executor of migrations, without its rebuilding of models that a step has not changed.

After each step Django rebuilds every model that is related to the changed one, however remotely. Ours are all related,
so that took three quarters of the time for a new database. The SQL is the same either way.
"""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.state import ModelState, ProjectState


class Executor(MigrationExecutor):
    def apply_migration(
        self, state: ProjectState, migration: Migration, fake: bool = False, fake_initial: bool = False
    ) -> ProjectState:
        if not isinstance(state, _State):
            state = _State(state.models, state.real_apps)
        return super().apply_migration(state, migration, fake, fake_initial)


class _State(ProjectState):
    """Only steps that leave every table's name and keys alone take the short way. Others are left to Django."""

    def add_model(self, model_state: ModelState) -> None:
        with self._rebuilding_only(model_state.app_label, model_state.name_lower):
            super().add_model(model_state)

    def add_field(self, app_label: str, model_name: str, name: str, field: Any, preserve_default: bool) -> None:
        with nullcontext() if field.primary_key else self._rebuilding_only(app_label, model_name):
            super().add_field(app_label, model_name, name, field, preserve_default)

    def alter_field(self, app_label: str, model_name: str, name: str, field: Any, preserve_default: bool) -> None:
        old = self.models[app_label, model_name].fields[name]
        may_be_referred_to = old.unique or field.unique
        with nullcontext() if may_be_referred_to else self._rebuilding_only(app_label, model_name):
            super().alter_field(app_label, model_name, name, field, preserve_default)

    def add_index(self, app_label: str, model_name: str, index: Any) -> None:
        with self._rebuilding_only(app_label, model_name):
            super().add_index(app_label, model_name, index)

    def add_constraint(self, app_label: str, model_name: str, constraint: Any) -> None:
        with self._rebuilding_only(app_label, model_name):
            super().add_constraint(app_label, model_name, constraint)

    def remove_constraint(self, app_label: str, model_name: str, constraint_name: str) -> None:
        with self._rebuilding_only(app_label, model_name):
            super().remove_constraint(app_label, model_name, constraint_name)

    @contextmanager
    def _rebuilding_only(self, app_label: str, model_name: str) -> Iterator[None]:
        registry = self.apps
        del self.apps  # A state that has not built its models rebuilds none.
        yield
        self.apps = registry
        registry.unregister_model(app_label, model_name)
        registry.render_multiple([self.models[app_label, model_name]])
        self.is_delayed = True  # So Django builds all models afresh for a migration's own Python code.
