"""Additions to the generated OpenAPI schema, and the page that shows it."""

from typing import Any

from drf_spectacular.views import SpectacularSwaggerSplitView

ERROR = {
    "type": "object",
    "required": ["code", "detail"],
    "properties": {
        "code": {"type": "string"},
        "detail": {"type": "string", "description": "What went wrong, in words for a person."},
        "fields": {"type": "object", "additionalProperties": {"type": "array", "items": {"type": "string"}}},
    },
}
STATUSES = {
    "400": "The request is invalid.",
    "401": "The token is missing, unknown or revoked.",
    "403": "A viewer may not write, or see people.",
    "404": "There is no such thing in your organisation.",
    "409": "Refused as things stand. Nothing has changed.",
    "413": "The request is too large.",
    "415": "The body is in a format that this route does not read.",
    "429": "Too many requests. `Retry-After` says how long to wait.",
    "503": "Try again after `Retry-After` seconds. The `code` is `busy`, `disk_full` or `database_away`.",
}


def add_errors(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    result["components"]["schemas"]["Error"] = ERROR
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    result["components"]["responses"] = {
        f"Error{status}": {"description": description, "content": content} for status, description in STATUSES.items()
    }
    for status in ("429", "503"):
        wait = {"description": "Seconds to wait.", "schema": {"type": "integer"}}
        result["components"]["responses"][f"Error{status}"]["headers"] = {"Retry-After": wait}
    for operations in result["paths"].values():
        for operation in operations.values():
            for status in STATUSES:
                if "requestBody" in operation or status not in ("413", "415"):
                    operation["responses"][status] = {"$ref": f"#/components/responses/Error{status}"}
    return result


def close_requests(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """A body with a field that its route does not take is refused."""
    for name, schema in result["components"]["schemas"].items():
        if name.endswith("Request"):
            schema["additionalProperties"] = False
    return result


class Docs(SpectacularSwaggerSplitView):
    """The split view, because the content security policy allows no inline script."""

    url_name = "api:schema"
