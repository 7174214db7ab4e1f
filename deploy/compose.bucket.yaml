# Adds an archive in a bucket or on a web server to compose.yaml, whose -f must come first.
# See docs/deployment.md.
version: "3.8"

x-archive: &archive
  environment:
    PISERVE_ARCHIVE: ${ARCHIVE_URL:?set ARCHIVE_URL}
    # A public bucket of Google's or Amazon's needs none of these.
    AWS_ENDPOINT_URL: ${AWS_ENDPOINT_URL:-}
    AWS_REGION: ${AWS_REGION:-}
    AWS_ACCESS_KEY_ID: ${AWS_ACCESS_KEY_ID:-}
    AWS_SECRET_ACCESS_KEY: ${AWS_SECRET_ACCESS_KEY:-}

services:
  serve: *archive
  compute-1: *archive
  compute-2: *archive
