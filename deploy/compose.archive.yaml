# Adds an archive to compose.yaml, whose -f must come first. See docs/deployment.md.
version: "3.8"

x-archive: &archive
  environment:
    PISERVE_ARCHIVE: /mnt/${ARCHIVE_NAME:-pi}
  volumes:
    - type: bind
      # The folder above the mount point, so that a new mount is seen inside too.
      source: ${ARCHIVE_PARENT:?set ARCHIVE_PARENT}
      target: /mnt
      read_only: true
      bind: { propagation: rslave }

services:
  serve: *archive
  compute-1: *archive
  compute-2: *archive
