"""The one table of materials. The name `permeon.materials` is taken by the public function."""
