# Alert rules for Prometheus. Name this file under `rule_files`. They suit any job name.
groups:
  - name: piserve
    rules:
      - alert: PiserveDown
        expr: up == 0 and on (job, instance) last_over_time(piserve_build_info[1d])
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer scrapes."

      # A counter that rose before its first scrape shows no increase, so the second part looks for new ones.
      - alert: PiserveDamagedBlocks
        expr: >-
          increase(piserve_damaged_blocks_total[1h]) > 0
          or (piserve_damaged_blocks_total > 0 unless piserve_damaged_blocks_total offset 1h)
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} found damaged digits in the store."
          description: They were not served, and are computed again. Run `piserve verify`, and suspect the disk.

      - alert: PiserveJobFailed
        expr: >-
          increase(piserve_ended_jobs_total{state="failed"}[1h]) > 0
          or (piserve_ended_jobs_total{state="failed"} > 0 unless piserve_ended_jobs_total{state="failed"} offset 1h)
        labels: { severity: warning }
        annotations:
          summary: "A job failed on {{ $labels.instance }}."
          description: GET /jobs has the cause. If the witness disagreed, suspect the hardware.

      - alert: PiserveInternalErrors
        expr: sum without (route) (increase(piserve_http_requests_total{status="500"}[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} answered with status 500."
          description: The log has the cause, with the request's id.

      - alert: PiserveRefusingRequests
        expr: >-
          sum without (route, status) (rate(piserve_http_requests_total{status=~"429|503", route!="/readyz"}[5m]))
          / sum without (route, status) (rate(piserve_http_requests_total{route!~"/healthz|/readyz|/metrics"}[5m]))
          > 0.05
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} refuses {{ $value | humanizePercentage }} of its requests."
          description: It is overloaded or rate-limited, or its database or an archive is unavailable.
