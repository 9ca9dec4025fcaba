# promtool test rules alerts-test.yml
# Each alert fires for the node "sick", and not for the node "well".
rule_files:
  - alerts.yml
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="shredmesh", instance="well"}', values: 1x40}
      - {series: 'up{job="shredmesh", instance="sick"}', values: 0x40}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="ShredmeshDown", instance="sick"}', value: 1}

  - interval: 1m
    input_series:
      - {series: 'sof_latest_shred_age_ms{job="shredmesh", instance="well"}', values: 20x40}
      - {series: 'sof_latest_shred_age_ms{job="shredmesh", instance="sick"}', values: 6000+60000x40}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="ShredmeshNoShreds", instance="sick"}', value: 1}

  - interval: 1m
    input_series:
      - {series: 'sof_leader_last_known_slot{job="shredmesh", instance="well"}', values: 0x40}
      - {series: 'sof_leader_last_known_slot{job="shredmesh", instance="sick"}', values: 10000x40}
      - {series: 'sof_latest_slot{job="shredmesh", instance="well"}', values: 9000x40}
      - {series: 'sof_latest_slot{job="shredmesh", instance="sick"}', values: 9000x40}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="ShredmeshScheduleRunningOut", instance="sick"}', value: 1}

  - interval: 1m
    input_series:
      - {series: 'sof_leader_source_problems{job="shredmesh", instance="well"}', values: 0x40}
      - {series: 'sof_leader_source_problems{job="shredmesh", instance="sick"}', values: 1x40}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="ShredmeshLeaderSourceFailing", instance="sick"}', value: 1}

  - interval: 1m
    input_series:
      - {series: 'sof_ingest_rxq_ovfl_drops_total{job="shredmesh", instance="well"}', values: 7x40}
      - {series: 'sof_ingest_rxq_ovfl_drops_total{job="shredmesh", instance="sick"}', values: 0+60x40}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="ShredmeshKernelDrops", instance="sick"}', value: 1}

  - interval: 1m
    input_series:
      - {series: 'sof_queue_drops_total{job="shredmesh", instance="well"}', values: 7x40}
      - {series: 'sof_queue_drops_total{job="shredmesh", instance="sick"}', values: 0+60x40}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="ShredmeshQueueDrops", instance="sick"}', value: 1}

  - interval: 1m
    input_series:
      - {series: 'sof_forward_failed_packets_total{job="shredmesh", instance="well"}', values: 7x40}
      - {series: 'sof_forward_failed_packets_total{job="shredmesh", instance="sick"}', values: 0+60x40}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="ShredmeshDestinationFailing", instance="sick"}', value: 1}

  - interval: 1m
    input_series:
      - {series: 'sof_relay_latency_seconds{job="shredmesh", instance="well", quantile="0.99"}', values: 0.0002x40}
      - {series: 'sof_relay_latency_seconds{job="shredmesh", instance="sick", quantile="0.99"}', values: 0.01x40}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="ShredmeshSlowRelay", instance="sick"}', value: 1}

  - interval: 1m
    input_series:
      - {series: 'sof_ingest_dropped_packets_total{job="shredmesh", instance="well", reason="bad_signature"}', values: 0+60x40}
      - {series: 'sof_ingest_dropped_packets_total{job="shredmesh", instance="sick", reason="bad_signature"}', values: 0+60000x40}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="ShredmeshForgedShreds", instance="sick"}', value: 1}

  - interval: 1m
    input_series:
      - {series: 'sof_repair_slots_total{job="shredmesh", instance="well", outcome="abandoned"}', values: 0x40}
      - {series: 'sof_repair_slots_total{job="shredmesh", instance="sick", outcome="abandoned"}', values: 0+15x40}
      - {series: 'sof_repair_slots_total{job="shredmesh", instance="well", outcome="streamed"}', values: 0+150x40}
      - {series: 'sof_repair_slots_total{job="shredmesh", instance="sick", outcome="streamed"}', values: 0+135x40}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="ShredmeshSlotsAbandoned", instance="sick"}', value: 1}

  - interval: 1m
    input_series:
      - {series: 'sof_gossip_peers{job="shredmesh", instance="well"}', values: 5000x40}
      - {series: 'sof_gossip_peers{job="shredmesh", instance="sick"}', values: 0x40}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="ShredmeshGossipAlone", instance="sick"}', value: 1}

  - interval: 1m
    input_series:
      - {series: 'sof_gossip_tvu_withheld{job="shredmesh", instance="well"}', values: 0x40}
      - {series: 'sof_gossip_tvu_withheld{job="shredmesh", instance="sick"}', values: 1x40}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="ShredmeshTvuWithheld", instance="sick"}', value: 1}

  - interval: 1m
    input_series:
      - {series: 'sof_journal_paused{job="shredmesh", instance="well"}', values: 0x40}
      - {series: 'sof_journal_paused{job="shredmesh", instance="sick"}', values: 1x40}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="ShredmeshJournalPaused", instance="sick"}', value: 1}
