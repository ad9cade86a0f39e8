groups:
  - name: celgraft
    rules:
      - alert: CelgraftDown
        expr: absent(celgraft_leader)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No replica reports. Requests that a Fail template matches may be refused.
      - alert: CelgraftNoLeader
        expr: max(celgraft_leader) == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: No replica holds the Lease, so status and the webhook configurations are not kept current.
      - alert: CelgraftWatchStale
        expr: celgraft_watch_staleness_seconds > 120
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has no news of {{ $labels.resource }}, and may be using old data."
      - alert: CelgraftCertificateExpiring
        expr: min by (certificate) (celgraft_certificate_expiry_timestamp_seconds) - time() < 7 * 86400
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: "The {{ $labels.certificate }} certificate expires within a week and has not been renewed."
      - alert: CelgraftTemplatesNotReady
        expr: max(celgraft_templates_not_ready) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} templates are not Ready. `kubectl get celgraft -A` says why."
      - alert: CelgraftRegistrationStale
        expr: celgraft_registration_current == 0 and celgraft_leader == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The webhook configurations cannot be written, so new templates may not be called.
      - alert: CelgraftOverloaded
        expr: sum by (instance, reason) (rate(celgraft_shed_total[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps giving up requests or connections ({{ $labels.reason }})."
