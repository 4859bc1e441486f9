"""The calculation behind table 7-1 of KWR 2016.056."""

from dataclasses import replace

from permeon.transport import flat_wall

METHOD = replace(flat_wall.METHOD, ratios=flat_wall.undepleted_ratios, as_in_2016=True)
