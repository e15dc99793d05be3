"""Settings for Django REST framework and the OpenAPI schema."""

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "accounts.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "allocation.api.conventions.OneFormat",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "allocation.api.conventions.Pagination",
    "DEFAULT_THROTTLE_CLASSES": ["rest_framework.throttling.UserRateThrottle"],
    # Opening 2,500 committees and polling each twice is 7,500 requests.
    "DEFAULT_THROTTLE_RATES": {"user": "20000/minute"},
    "DEFAULT_METADATA_CLASS": None,  # The schema describes the routes; OPTIONS would, less well.
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "allocation.api.conventions.handle_error",
}

_SECTIONS = "candidates|committees|quotas|caps|pins|previews|events"
SPECTACULAR_SETTINGS = {
    "TITLE": "fairalloc",
    "DESCRIPTION": "Send `Authorization: Token …`. Work that a worker does answers 202 with a `url` to poll.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": rf"/api/v1(/rounds/\{{round_id\}}(?=/({_SECTIONS})/))?",
    "COMPONENT_SPLIT_REQUEST": True,
    "AUTHENTICATION_WHITELIST": ["accounts.authentication.TokenAuthentication"],
    "POSTPROCESSING_HOOKS": ["allocation.api.schema.add_errors", "allocation.api.schema.close_requests"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    # From 150 rows on, Swagger UI draws only those in view, which a browser's search then misses.
    "SWAGGER_UI_SETTINGS": {
        "docExpansion": "none",
        "deepLinking": False,
        "syntaxHighlight": False,
        "validatorUrl": None,
    },
}
