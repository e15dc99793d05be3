"""Settings. With no environment variable set, everything is embedded; docs/deployment.md lists them all."""

import os
from datetime import timedelta

from allocation.files import limits
from fairalloc import environment, locations
from fairalloc.api_settings import REST_FRAMEWORK, SPECTACULAR_SETTINGS  # noqa: F401

DATA_DIR = environment.prepare_data_dir(locations.data_dir())
SECRET_KEY = environment.secret_key(DATA_DIR)
DEBUG = os.environ.get("FAIRALLOC_DEBUG") == "1"

INSTALLED_APPS = [
    "fairalloc",
    "accounts",
    "allocation",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]

MIDDLEWARE = [
    "fairalloc.middleware.log_requests",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "fairalloc.middleware.protective_headers",
    "fairalloc.middleware.refuse_unusable_requests",
    "fairalloc.middleware.note_token_use",
    "fairalloc.middleware.WaitOrRefuse",
    "django_htmx.middleware.HtmxMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "accounts.access.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "fairalloc.urls"
WSGI_APPLICATION = "fairalloc.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [locations.TEMPLATES],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "fairalloc.views.disk",
            ],
        },
    },
]

# Files are served from the installed packages, so there is no collectstatic step.
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
STATICFILES_FINDERS = ["django.contrib.staticfiles.finders.AppDirectoriesFinder", "fairalloc.finders.PlotlyFinder"]

USE_I18N = False
TIME_ZONE = environment.time_zone()

# Data and work

DATABASES = {"default": environment.database(DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

CELERY_BROKER_URL = environment.broker_url()
QUEUE_PREFIX = os.environ.get("FAIRALLOC_QUEUE_PREFIX") or "fairalloc"
JOB_LEASE_SECONDS = environment.whole_number("FAIRALLOC_JOB_LEASE_SECONDS", 30)
WRITE_WAIT_SECONDS = environment.whole_number("FAIRALLOC_WRITE_WAIT_SECONDS", 15)

# Five files at the limit and their form. A roster may also be pasted, and every committee ticked.
MAX_REQUEST_BYTES = 5 * limits.FILE_BYTES + 2**20
DATA_UPLOAD_MAX_MEMORY_SIZE = limits.FILE_BYTES
DATA_UPLOAD_MAX_NUMBER_FIELDS = limits.COMMITTEES + 1000

# The address

_public = environment.public_url()
_https = _public is not None and _public.scheme == "https"
PUBLIC_URL = _public.geturl() if _public else ""
ALLOWED_HOSTS = environment.allowed_hosts()
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
CSRF_FAILURE_VIEW = "fairalloc.views.csrf_failure"

TRUSTED_PROXY = environment.trusted_proxy() or ("127.0.0.1" if _https else "")
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _https
SECURE_REDIRECT_EXEMPT = ["^healthz$"]
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if _https else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _https

# Signing in

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "accounts:login"
LOGIN_REDIRECT_URL = "/"
SESSION_COOKIE_AGE = 12 * 3600
PASSWORD_RESET_TIMEOUT = 2 * 3600

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
# By the pair, so that neither a stranger nor a colleague behind the same address can lock someone out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_USERNAME_CALLABLE = "accounts.access.throttled_name"
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
# A failed attempt is stored with its form, but for these. `next` is an address, which can hold a searched name.
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "next"]

_mail = environment.mail()
MAIL_ENABLED = bool(_mail)
EMAIL_HOST = _mail.get("EMAIL_HOST")
EMAIL_PORT = _mail.get("EMAIL_PORT")
EMAIL_HOST_USER = _mail.get("EMAIL_HOST_USER")
EMAIL_HOST_PASSWORD = _mail.get("EMAIL_HOST_PASSWORD")
EMAIL_USE_TLS = _mail.get("EMAIL_USE_TLS", False)
EMAIL_USE_SSL = _mail.get("EMAIL_USE_SSL", False)
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = os.environ.get("EMAIL_FROM") or f"fairalloc@{_public.hostname if _public else 'localhost'}"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"private": {"()": "logging.Formatter" if DEBUG else "fairalloc.logs.PrivateFormatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "private"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "allocation": {"level": "INFO"},
        "accounts": {"level": "INFO"},
        "fairalloc": {"level": "INFO"},
        # Naming it removes Django's own handlers, one of which mails tracebacks.
        "django": {"level": "WARNING"},
        # `fairalloc.requests` already logs every refusal, and without its path or username.
        "django.request": {"level": "ERROR"},
        "axes": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
