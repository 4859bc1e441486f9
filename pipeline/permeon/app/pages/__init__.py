"""The pages of the app. Those of one site lie under `site`, which opens that site for them."""

from permeon.app.pages import check, faults, files, home, limits, log, plan, screening, site, wells

for part in (screening, wells, files, log, plan):
    site.blueprint.register_blueprint(part.blueprint)

BLUEPRINTS = (home.blueprint, check.blueprint, limits.blueprint, site.blueprint, faults.blueprint)
