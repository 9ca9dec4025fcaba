# Alerts for shredmesh nodes that are scraped under the job name "shredmesh". See docs/monitoring.md.
groups:
  - name: shredmesh
    rules:
      - alert: ShredmeshDown
        expr: up{job="shredmesh"} == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} does not answer"
          description: "See `systemctl status shredmesh` and its log."

      - alert: ShredmeshNoShreds
        expr: sof_latest_shred_age_ms > 5000
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} passes no shreds"
          description: "`shredmesh status` says why."

      - alert: ShredmeshScheduleRunningOut
        expr: sof_leader_last_known_slot - sof_latest_slot < 2000 and sof_leader_last_known_slot > 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} knows leaders for fewer than 2,000 more slots"
          description: "Renew SOF_LEADER_SCHEDULE, or check SOF_RPC_URL."

      - alert: ShredmeshLeaderSourceFailing
        expr: sof_leader_source_problems > 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} cannot read a source of leaders or stakes"
          description: "`shredmesh status` names the file or URL."

      - alert: ShredmeshKernelDrops
        expr: rate(sof_ingest_rxq_ovfl_drops_total[2m]) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} loses shreds in the kernel"
          description: "Raise net.core.rmem_max and SOF_UDP_RCVBUF, or give the relay a core of its own."

      - alert: ShredmeshQueueDrops
        expr: rate(sof_queue_drops_total[2m]) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} overflows a queue between two threads"
          description: "The queue label names the consumer that lacks CPU or disk."

      - alert: ShredmeshDestinationFailing
        expr: rate(sof_forward_failed_packets_total[2m]) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} cannot send to a destination"
          description: "Check its name and route in SOF_FORWARD_TO."

      - alert: ShredmeshSlowRelay
        expr: sof_relay_latency_seconds{quantile="0.99"} > 0.005
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} takes over 5 ms for one shred in a hundred"
          description: "Look for another process on the relay's core, and at the collector's pauses."

      - alert: ShredmeshForgedShreds
        expr: >-
          sum without (reason) (rate(sof_ingest_dropped_packets_total{reason=~"bad_signature|forgery_flood"}[5m])) > 100
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} gets many shreds that their leader did not sign"
          description: "Either the leader schedule is of another cluster or epoch, or a sender forges; SOF_INGEST_ALLOW limits who may send."

      - alert: ShredmeshSlotsAbandoned
        expr: >-
          sum without (outcome) (rate(sof_repair_slots_total{outcome="abandoned"}[10m]))
          / sum without (outcome) (rate(sof_repair_slots_total[10m])) > 0.01
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} fails to complete over 1 % of slots"
          description: "Check the feeds for loss, and that repair has peers that answer."

      - alert: ShredmeshGossipAlone
        expr: sof_gossip_peers == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} knows no gossip peer"
          description: "Check the entrypoints, the firewall for the gossip port, and the clock."

      - alert: ShredmeshTvuWithheld
        expr: sof_gossip_tvu_withheld == 1
        for: 5m
        labels:
          severity: info
        annotations:
          summary: "{{ $labels.instance }} gives way to another node's TVU socket on its IP address"
          description: "It gets no Turbine. Give it its own public IP, or set SOF_GOSSIP_TVU=false if that is intended."

      - alert: ShredmeshJournalPaused
        expr: sof_journal_paused == 1
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} does not write its journal"
          description: "Free or mend the disk of SOF_JOURNAL_DIR."
