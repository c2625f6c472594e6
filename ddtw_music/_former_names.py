"""Where the classes now live that earlier releases named in their pickles."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# A folder that only leads to other former modules has no new home.
_HOMES = {
    "ddtw_music._encoding": "ddtw_music._distance.encoding",
    "ddtw_music._reading": None,
    "ddtw_music._reading.midi": None,
    "ddtw_music._reading.midi.events": "ddtw_music._model",
    "ddtw_music._reading.midi.setup": "ddtw_music._midi",
    "ddtw_music._reading.notation": None,
    "ddtw_music._reading.notation.read": "ddtw_music._model.content",
    "ddtw_music._reading.piece": "ddtw_music._model",
    "ddtw_music._reading.selection": "ddtw_music._model",
    "ddtw_music._saving": None,
    "ddtw_music._saving.controls": "ddtw_music._midi",
}


class _FormerModules:
    """Python asks this last, for a module that no file provides."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in _HOMES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """The usual empty module will do."""

    def exec_module(self, module: ModuleType) -> None:
        if home := _HOMES[module.__name__]:
            names = vars(import_module(home)).items()
            vars(module).update(each for each in names if not each[0].startswith("__"))


def install() -> None:
    sys.meta_path.append(_FormerModules())
