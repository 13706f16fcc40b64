"""Every address. Each needs a login unless its view says otherwise; `access.py` checks the rest."""

from django.urls import path, re_path, register_converter
from django.urls.converters import IntConverter

from diag.portal.web.views import (
    accounts,
    administration,
    api,
    errors,
    files,
    findings,
    imports,
    jobs,
    lists,
    params,
    plant,
    rules,
    sharing,
    signals,
    site,
)


class _Id(IntConverter):
    regex = "[0-9]{1,18}"  # A longer one would overflow in the database.


register_converter(_Id, "id")
handler400, handler403 = errors.bad_request, errors.forbidden
handler404, handler500 = errors.not_found, errors.server_error

urlpatterns = [
    re_path(r"^health/?$", api.health, name="health"),
    re_path(r"^api/plants/(?P<number>[^/]+)/logs/?$", api.logs, name="api_logs"),
    re_path(r"^api/plants/(?P<number>[^/]+)/result/?$", api.result, name="api_result"),
    path("login/", accounts.log_in, name="login"),
    path("logout/", accounts.log_out, name="logout"),
    path("language/", accounts.language, name="language"),
    path("join/<slug:secret>/", accounts.join, name="join"),
    path("password/", accounts.forgotten, name="forgotten"),
    path("password/<id:number>/<slug:secret>/", accounts.new_password, name="new_password"),
    path("account/", accounts.account, name="account"),
    path("", lists.home, name="home"),
    path("plants/", lists.plants, name="plants"),
    path("comparison/", lists.comparison, name="comparison"),
    path("firm/", sharing.firm, name="firm"),
    path("plants/new/", imports.new_plant, name="new_plant"),
    path("plants/<id:plant>/", plant.overview, name="plant"),
    path("plants/<id:plant>/details/", plant.details, name="details"),
    path("plants/<id:plant>/calendar/", plant.calendar, name="calendar"),
    path("plants/<id:plant>/calendar/<slug:period>/", plant.calendar, name="period"),
    path("plants/<id:plant>/findings/<slug:kind>/<path:name>", findings.finding, name="finding"),
    path("plants/<id:plant>/explain/", jobs.explain, name="explain"),
    path("plants/<id:plant>/reports/", jobs.reports, name="reports"),
    path("plants/<id:plant>/signals/", signals.signals, name="signals"),
    path("plants/<id:plant>/site/", site.site, name="site"),
    path("plants/<id:plant>/delete/", site.delete, name="delete"),
    path("plants/<id:plant>/params/", params.params, name="params"),
    path("plants/<id:plant>/file/", files.plant_file, name="plant_file"),
    path("plants/<id:plant>/file/<id:number>/", files.revision, name="revision"),
    path("plants/<id:plant>/imports/", imports.imports, name="imports"),
    path("plants/<id:plant>/imports/<id:number>/", imports.upload, name="upload"),
    path("plants/<id:plant>/corrections/", imports.corrections, name="corrections"),
    path("plants/<id:plant>/access/", sharing.access, name="access"),
    path("plants/<id:plant>/firm/", sharing.choose_firm, name="choose_firm"),
    path("jobs/<id:job>/", jobs.job_page, name="job"),
    path("jobs/<id:job>/state/", jobs.job_state, name="job_state"),
    path("jobs/<id:job>/file/", jobs.job_file, name="job_file"),
    path("rules/", rules.own_files, name="rules"),
    path("rules/editor/", rules.editor, name="editor"),
    path("rules/files/<id:number>/", rules.own_file, name="own_file"),
    path("admin/", administration.people, name="people"),
    path("admin/firms/new/", administration.firm, name="new_firm"),
    path("admin/firms/<id:number>/", administration.firm, name="edit_firm"),
    path("admin/users/<id:number>/", administration.user, name="edit_user"),
    path("admin/defaults/", params.defaults, name="defaults"),
    path("admin/collectors/", administration.collectors, name="collectors"),
    path("admin/collectors/<id:number>/", administration.collectors, name="collector"),
]
