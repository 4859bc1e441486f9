"""The path from which the command line imports the public function `spread`."""

from permeon import spread as spread
