"""The console's pages for the training officer and the supervisor."""

from fastapi import APIRouter

from monitor.web.review import audits, exports, lessons, release, reports, reviews

router = APIRouter()
for _pages in (reports, reviews, lessons, audits, exports, release):
    router.include_router(_pages.router)
