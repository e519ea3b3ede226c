groups:
  - name: depotair-checks
    rules:
      - alert: DepotairCheckFailed
        expr: max by (site, kind) (last_over_time(depotair_check_problems{problem="failed"}[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.site }}: {{ $value }} {{ $labels.kind }}(s) failed the last check."
          summary_ru: >-
            {{ $labels.site }}: не прошли последний контроль
            {{ if eq $labels.kind "vehicle" }}ТС{{ else if eq $labels.kind "cleaner" }}газоочистные установки
            {{- else if eq $labels.kind "outlet" }}выпуски сточных вод{{ else }}точки измерения шума{{ end }}: {{ $value }}.
          link: &checks "{{ $externalLabels.page }}/?site={{ urlquery $labels.site }}#checks"

      - alert: DepotairRetestDue
        expr: max by (site, kind) (last_over_time(depotair_check_problems{problem="retest"}[1h])) > 0
        for: 1d
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.site }}: {{ $value }} {{ $labels.kind }}(s) had an unstable or invalid check, and no retest."
          summary_ru: "{{ $labels.site }}: не повторены нестабильные или недействительные измерения: {{ $value }}."
          link: *checks

      - alert: DepotairCleanerOverdue
        expr: max by (site) (last_over_time(depotair_check_problems{problem="overdue"}[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.site }}: {{ $value }} gas cleaner(s) overdue for inspection."
          summary_ru: "{{ $labels.site }}: газоочистных установок с просроченной проверкой: {{ $value }}."
          link: *checks

      - alert: DepotairCleanerBelowClaim
        expr: max by (site) (last_over_time(depotair_check_problems{problem="below_claim"}[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.site }}: {{ $value }} gas cleaner(s) capture less than the site file claims."
          summary_ru: "{{ $labels.site }}: газоочистных установок с эффективностью ниже заявленной: {{ $value }}."
          link: *checks
