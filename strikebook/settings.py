"""Everything that differs between installations comes from the environment; docs/operations.md lists it."""

from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

import environ

from strikebook import environment as env

_PACKAGE = Path(__file__).resolve().parent
#: Templates, static files and translations are beside the packages in a checkout, and inside this one in a wheel.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
_USER_DATA = Path(env.text("XDG_DATA_HOME", "~/.local/share"), "strikebook")

STRIKEBOOK_DATA_DIR = Path(env.text("STRIKEBOOK_DATA_DIR", str(_USER_DATA))).expanduser().resolve()
STRIKEBOOK_REQUIRE_LOGIN = env.flag("STRIKEBOOK_REQUIRE_LOGIN")
STRIKEBOOK_SECOND_PERSON = env.flag("STRIKEBOOK_SECOND_PERSON")
STRIKEBOOK_OPERATOR_NAME = env.text("STRIKEBOOK_OPERATOR_NAME", "Strikebook")
STRIKEBOOK_BASE_URL = env.matching("STRIKEBOOK_BASE_URL", "", r"https?://[^/\s]+/?", "like https://host").rstrip("/")
#: For mail, which has no request to take an address from. `serve` knows its own.
STRIKEBOOK_MAIL_URL = STRIKEBOOK_BASE_URL or env.text("STRIKEBOOK_OWN_URL")
STRIKEBOOK_THREADS = env.count("STRIKEBOOK_THREADS", 4)
STRIKEBOOK_TOKEN_DAYS = env.count("STRIKEBOOK_TOKEN_DAYS", 90)
STRIKEBOOK_PROXIES = int(env.matching("STRIKEBOOK_PROXIES", "0", "[0-9]", "the number of proxies"))
STRIKEBOOK_PRICE_MAX_AGE = env.count("STRIKEBOOK_PRICE_MAX_AGE", 1)
STRIKEBOOK_PRICE_MOVE_LIMIT = Decimal(
    env.matching("STRIKEBOOK_PRICE_MOVE_LIMIT", "0.25", r"[0-9]+(\.[0-9]+)?", "a share such as 0.25")
)
STRIKEBOOK_RATE_LIMITS = {"anonymous": env.rate("STRIKEBOOK_RATE_ANONYMOUS"), "user": env.rate("STRIKEBOOK_RATE_USER")}
STRIKEBOOK_CACHE_URL = env.text("STRIKEBOOK_CACHE_URL")
STRIKEBOOK_METRICS_TOKEN = env.text("STRIKEBOOK_METRICS_TOKEN")
STRIKEBOOK_SIGNING_KEY = env.text("STRIKEBOOK_SIGNING_KEY")
STRIKEBOOK_WEBHOOK_NETWORKS = env.networks("STRIKEBOOK_WEBHOOK_NETWORKS")
STRIKEBOOK_REVIEWER = "strikes.review"

DEBUG = False
SECRET_KEY = env.text("STRIKEBOOK_SECRET_KEY") or env.kept_secret(STRIKEBOOK_DATA_DIR / "secret-key", 50)
ALLOWED_HOSTS = env.text("STRIKEBOOK_ALLOWED_HOSTS", "localhost,127.0.0.1,[::1]").replace(",", " ").split()
ROOT_URLCONF = "strikebook.urls"
WSGI_APPLICATION = "strikebook.wsgi.application"

INSTALLED_APPS = [
    "strikebook",
    "refdata",
    "strikes",
    "strikebook.desk.admin_config.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "knox",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

MIDDLEWARE = [
    "strikebook.middleware.entry.Entry",
    "django.middleware.security.SecurityMiddleware",
    "strikebook.middleware.outage.Outage",
    "strikebook.middleware.api_shortcut.ApiShortcut",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "strikebook.middleware.language.Language",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "strikebook.middleware.require_login.RequireLogin",
    "refdata.access.log.actor_middleware",
    "axes.middleware.AxesMiddleware",
]

# Data

DATABASES = {
    "default": env.database(
        STRIKEBOOK_DATA_DIR, pool_size=STRIKEBOOK_THREADS if env.flag("STRIKEBOOK_SERVING") else None
    )
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
CACHES = {
    "default": env.setting(
        "STRIKEBOOK_CACHE_URL",
        {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "OPTIONS": {"MAX_ENTRIES": 10_000}},
        environ.Env.cache_url_config,
        "a cache URL such as redis://host/0",
    )
}
# The write path adds history rows itself, in bulk and tied to their revision; the library's signals would not.
SIMPLE_HISTORY_ENABLED = False

# Pages

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.i18n", "refdata.templatetags.refdata", "strikes.templatetags.strikes"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "strikebook.serving.page_context.site",
            ],
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True
DATA_UPLOAD_MAX_NUMBER_FIELDS = 50_000  # A conversion can name tens of thousands of products.

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("de", "Deutsch")]
LOCALE_PATHS = [_ASSETS / "locale"]
FORMAT_MODULE_PATH = "strikebook.formats"
TIME_ZONE = env.time_zone("STRIKEBOOK_TIME_ZONE", "Europe/Berlin")

# API

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "refdata.api.guards.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["refdata.api.guards.PublicUnlessClosed"],
    "DEFAULT_THROTTLE_CLASSES": ["refdata.api.guards.RateLimit"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Strikebook",
    "DESCRIPTION": "Which strikes and expiries exist, by an options exchange's audited listing rules.",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": REST_FRAMEWORK["DEFAULT_PERMISSION_CLASSES"],
    "POSTPROCESSING_HOOKS": ["refdata.api.schema.mark_public_routes", "refdata.api.schema.name_components"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": f"{STATIC_URL}icon.svg",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}

# Security

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL, LOGIN_REDIRECT_URL, LOGOUT_REDIRECT_URL = "/login/", "/", "/"
AXES_FAILURE_LIMIT = env.count("STRIKEBOOK_LOGIN_ATTEMPTS", 5)
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_ENABLE_ACCESS_FAILURE_LOG = True
AXES_LOCKOUT_TEMPLATE = "locked_out.html"
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}
CSRF_TRUSTED_ORIGINS = [STRIKEBOOK_MAIL_URL] if STRIKEBOOK_MAIL_URL else []
if env.flag("STRIKEBOOK_HTTPS"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = True
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600

STRIKEBOOK_OIDC_ISSUER = env.text("STRIKEBOOK_OIDC_ISSUER")
STRIKEBOOK_OIDC_ROLES_CLAIM = env.text("STRIKEBOOK_OIDC_ROLES_CLAIM", "roles")
if STRIKEBOOK_OIDC_ISSUER:
    env.require_extra("oidc", "mozilla_django_oidc")
    AUTHENTICATION_BACKENDS.append("strikebook.oidc.Backend")
    OIDC_RP_CLIENT_ID = env.required("STRIKEBOOK_OIDC_CLIENT_ID")
    OIDC_RP_CLIENT_SECRET = env.required("STRIKEBOOK_OIDC_CLIENT_SECRET")
    OIDC_OP_AUTHORIZATION_ENDPOINT = env.required("STRIKEBOOK_OIDC_AUTHORIZATION_URL")
    OIDC_OP_TOKEN_ENDPOINT = env.required("STRIKEBOOK_OIDC_TOKEN_URL")
    OIDC_OP_USER_ENDPOINT = env.required("STRIKEBOOK_OIDC_USERINFO_URL")
    OIDC_OP_JWKS_ENDPOINT = env.required("STRIKEBOOK_OIDC_JWKS_URL")
    OIDC_RP_SCOPES = env.text("STRIKEBOOK_OIDC_SCOPES", "openid email profile")
    STRIKEBOOK_OIDC_AUTH_METHOD = env.matching(
        "STRIKEBOOK_OIDC_AUTH_METHOD", "", "client_secret_(basic|post)", "client_secret_basic or client_secret_post"
    )
    AXES_WHITELIST_CALLABLE = "strikebook.oidc.is_single_sign_on"
    OIDC_RP_SIGN_ALGO, OIDC_USE_PKCE, OIDC_TIMEOUT = "RS256", True, 10
    LOGIN_REDIRECT_URL_FAILURE = "/login/?failed=1"
    SESSION_COOKIE_AGE = 12 * 3600  # Roles are read from the provider at each sign-in.

# Mail and logs

_MAIL: dict[str, Any] = env.setting(
    "STRIKEBOOK_EMAIL_URL", {}, environ.Env.email_url_config, "a URL such as smtp://host"
)
if _MAIL.get("EMAIL_BACKEND") == "django.core.mail.backends.smtp.EmailBackend":
    _MAIL["EMAIL_BACKEND"] = "strikebook.operations.smtp.EmailBackend"
vars().update(_MAIL)
STRIKEBOOK_SENDS_MAIL = bool(_MAIL)
STRIKEBOOK_MAIL_LANGUAGE = env.matching("STRIKEBOOK_EMAIL_LANGUAGE", "en", "en|de", "en or de")
DEFAULT_FROM_EMAIL = env.text("STRIKEBOOK_EMAIL_FROM", "strikebook@localhost")
EMAIL_TIMEOUT = 5

_LEVEL = env.matching("STRIKEBOOK_LOG_LEVEL", "INFO", "(?i)info|warning|error", "INFO, WARNING or ERROR").upper()
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "strikebook.serving.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"strikebook": {"level": _LEVEL}, "django": {"level": "WARNING"}, "django.request": {"level": "ERROR"}},
}
