package dev.shredmesh.node.platform.settings;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Where an env file written for SOF, the Solana Observer Framework 0.18, means something else here. Our meanings stand. */
final class SofNames {
    /** A stream is thousands of shreds a second, and a subscriber is seated only if all of it fits. */
    private static final long FEW_SENDS_PER_SEC = 10_000;

    /** SOF reads 0 as its default for these. */
    private static final Set<String> ZERO_IS_DEFAULT = names("""
            FORK_WINDOW_SLOTS INGEST_QUEUE_CAPACITY RELAY_CACHE_MAX_SHREDS RELAY_CACHE_WINDOW_MS
            REPAIR_MAX_REQUESTS_PER_TICK REPAIR_OUTSTANDING_TIMEOUT_MS REPAIR_PEER_SAMPLE_SIZE
            REPAIR_SERVE_MAX_BYTES_PER_SEC REPAIR_SERVE_MAX_REQUESTS_PER_PEER_PER_SEC
            REPAIR_SERVE_UNSTAKED_MAX_BYTES_PER_SEC REPAIR_SETTLE_MS REPAIR_TICK_MS UDP_BATCH_SIZE UDP_RCVBUF
            UDP_RELAY_FANOUT UDP_RELAY_MAX_PEERS_PER_IP UDP_RELAY_MAX_SENDS_PER_SEC UDP_RELAY_PEER_CANDIDATES
            UDP_RELAY_REFRESH_MS UDP_RELAY_SEND_ERROR_BACKOFF_MS UDP_RELAY_SEND_ERROR_BACKOFF_THRESHOLD""");

    private static final Set<String> SOF_ALONE = names("""
            COVERAGE_WINDOW_SLOTS DATASET_ATTEMPT_CACHE_CAPACITY DATASET_ATTEMPT_FAILURE_TTL_MS
            DATASET_ATTEMPT_SUCCESS_TTL_MS DATASET_MAX_TRACKED_SLOTS DATASET_QUEUE_CAPACITY DATASET_RETAINED_SLOT_LAG
            DATASET_TAIL_MIN_SHREDS DATASET_WORKERS DERIVED_STATE_CHECKPOINT_INTERVAL_MS
            DERIVED_STATE_RECOVERY_INTERVAL_MS DERIVED_STATE_REPLAY_BACKEND DERIVED_STATE_REPLAY_DIR
            DERIVED_STATE_REPLAY_DURABILITY DERIVED_STATE_REPLAY_MAX_ENVELOPES DERIVED_STATE_REPLAY_MAX_SESSIONS
            FEC_MAX_TRACKED_SETS FEC_RETAINED_SLOT_LAG GOSSIP_BOOTSTRAP_ONLY GOSSIP_BOOTSTRAP_STABILIZE_MAX_WAIT_MS
            GOSSIP_BOOTSTRAP_STABILIZE_MIN_PEERS GOSSIP_CHANNEL_CONSUME_CAPACITY GOSSIP_CONSUME_THREADS
            GOSSIP_ENTRYPOINT_PINNED GOSSIP_ENTRYPOINT_PROBE GOSSIP_LISTEN_THREADS GOSSIP_LOAD_SHED_ENABLED
            GOSSIP_LOAD_SHED_KEEP_TOP_SOURCES GOSSIP_LOAD_SHED_QUEUE_PRESSURE_PCT GOSSIP_RECEIVER_CHANNEL_CAPACITY
            GOSSIP_RESPONSE_CHANNEL_CAPACITY GOSSIP_RUNTIME_MODE GOSSIP_RUNTIME_SWITCH_COOLDOWN_MS
            GOSSIP_RUNTIME_SWITCH_DATASET_STALL_MS GOSSIP_RUNTIME_SWITCH_ENABLED
            GOSSIP_RUNTIME_SWITCH_NO_TRAFFIC_GRACE_MS GOSSIP_RUNTIME_SWITCH_OVERLAP_MS
            GOSSIP_RUNTIME_SWITCH_PEER_CANDIDATES GOSSIP_RUNTIME_SWITCH_PORT_RANGE
            GOSSIP_RUNTIME_SWITCH_PRIORITIZED_CANDIDATES_MAX GOSSIP_RUNTIME_SWITCH_PROACTIVE_ACTIVE_RANK_MAX
            GOSSIP_RUNTIME_SWITCH_PROACTIVE_ENABLED GOSSIP_RUNTIME_SWITCH_PROACTIVE_EVAL_MS
            GOSSIP_RUNTIME_SWITCH_PROACTIVE_MIN_RUNTIME_AGE_MS GOSSIP_RUNTIME_SWITCH_PROACTIVE_STABLE_EVALS
            GOSSIP_RUNTIME_SWITCH_STABILIZE_MAX_WAIT_MS GOSSIP_RUNTIME_SWITCH_STABILIZE_MIN_PACKETS
            GOSSIP_RUNTIME_SWITCH_STABILIZE_MIN_PEERS GOSSIP_RUNTIME_SWITCH_STABILIZE_MS
            GOSSIP_RUNTIME_SWITCH_STALL_MS GOSSIP_RUNTIME_SWITCH_SUSTAIN_MS GOSSIP_RUNTIME_SWITCH_WARMUP_MS
            GOSSIP_RUN_THREADS GOSSIP_SAMPLE_LOGS_ENABLED GOSSIP_SOCKET_CONSUME_CHANNEL_CAPACITY
            GOSSIP_SOCKET_CONSUME_PARALLEL_PACKET_THRESHOLD GOSSIP_SOCKET_CONSUME_VERIFY_QUEUE_CAPACITY
            GOSSIP_STATS_INTERVAL_SECS GOSSIP_VALIDATORS INGEST_QUEUE_MODE INLINE_TRANSACTION_DISPATCH
            LIVE_SHREDS_ENABLED LOG_ALL_TXS LOG_DATASET_RECONSTRUCTION LOG_NON_VOTE_TXS LOG_REPAIR_PEER_TRAFFIC
            LOG_REPAIR_PEER_TRAFFIC_EVERY LOG_STARTUP_STEPS PACKET_WORKERS PACKET_WORKER_BATCH_MAX_PACKETS
            PACKET_WORKER_QUEUE_CAPACITY PROVIDER_STREAM_ALLOW_EOF PROVIDER_STREAM_CAPABILITY_POLICY
            REPAIR_ACTIVE_PEERS REPAIR_BACKFILL_SETS REPAIR_COMMAND_QUEUE REPAIR_COOLDOWN_MS REPAIR_DATASET_STALL_MS
            REPAIR_MAX_FORWARD_PROBE_PER_TICK REPAIR_MAX_FORWARD_PROBE_PER_TICK_STALLED REPAIR_MAX_HIGHEST_PER_TICK
            REPAIR_MAX_HIGHEST_PER_TICK_STALLED REPAIR_MAX_REQUESTS_PER_TICK_STALLED REPAIR_PEER_CACHE_CAPACITY
            REPAIR_PEER_CACHE_TTL_MS REPAIR_PEER_REFRESH_MS REPAIR_PER_SLOT_CAP REPAIR_PER_SLOT_CAP_STALLED
            REPAIR_RESULT_QUEUE REPAIR_SLOT_WINDOW REPAIR_SOURCE_HINT_BATCH_SIZE REPAIR_SOURCE_HINT_CAPACITY
            REPAIR_SOURCE_HINT_FLUSH_MS REPAIR_STALL_SUSTAIN_MS REPAIR_TIP_PROBE_AHEAD_SLOTS REPAIR_TIP_STALL_MS
            RUNTIME_CORE RUNTIME_CURRENT_THREAD RUNTIME_DATASET_DECODE_FAILURES_UNHEALTHY_PER_TICK
            RUNTIME_DATASET_TAIL_SKIPS_UNHEALTHY_PER_TICK RUNTIME_DATASET_UNHEALTHY_SUSTAIN_TICKS
            RUNTIME_DELIVERY_PROFILE RUNTIME_EXTENSION_DISPATCH_LAG_WARN_US RUNTIME_EXTENSION_DROP_WARN_DELTA
            RUNTIME_EXTENSION_QUEUE_DEPTH_WARN SHRED_DEDUP_CAPACITY SHRED_DEDUP_TTL_MS SKIP_VOTE_ONLY_TX_DETAIL_PATH
            TVU_SOCKETS UDP_BATCH_MAX_WAIT_MS UDP_BUSY_POLL_BUDGET UDP_BUSY_POLL_US UDP_DROP_ON_CHANNEL_FULL
            UDP_IDLE_WAIT_MS UDP_PREFER_BUSY_POLL UDP_RECEIVER_PIN_BY_PORT UDP_TRACK_RXQ_OVFL VERIFY_RECOVERED_SHREDS
            VERIFY_SIGNATURE_CACHE VERIFY_SLOT_WINDOW VERIFY_STRICT VERIFY_STRICT_UNKNOWN_QUEUE_PRESSURE_PCT
            VERIFY_UNKNOWN_RETRY_MS WORKER_THREADS""");

    private static final Map<String, String> COUNTERPARTS = Map.of(
            "SOF_RUNTIME_CORE", "SOF_RELAY_CORE pins the thread that verifies and forwards",
            "SOF_RUNTIME_LOG_LEVEL", "SOF_LOG_LEVEL sets the level",
            "SOF_SHRED_DEDUP_CAPACITY", "dedupe is sized by SOF_RELAY_CACHE_MAX_SHREDS",
            "SOF_SHRED_DEDUP_TTL_MS", "dedupe forgets only when it is full",
            "SOF_VERIFY_STRICT", "a shred with no known leader is always dropped",
            "SOF_VERIFY_RECOVERED_SHREDS", "rebuilt shreds are always proven",
            "SOF_GOSSIP_RUNTIME_MODE", "SOF_GOSSIP_TVU=false joins gossip without taking Turbine");

    private SofNames() {}

    /** For a name that is not ours. */
    static Optional<String> explain(String name) {
        return SOF_ALONE.contains(name) || COUNTERPARTS.containsKey(name)
                ? Optional.of(name + " is SOF's own setting, and is ignored"
                        + (COUNTERPARTS.containsKey(name) ? "; here " + COUNTERPARTS.get(name) : ""))
                : Optional.empty();
    }

    /** What to add to the refusal of a value. */
    static String hint(String name, String text) {
        return text.equals("0") && ZERO_IS_DEFAULT.contains(name)
                ? "; SOF reads 0 as the default, which here takes no value at all"
                : "";
    }

    /** Once every setting has been read. */
    static List<String> differences(Settings settings) {
        List<String> warnings = new ArrayList<>();
        for (Settings.Row row : settings.rows()) {
            if (settings.isSet(row.name()) && !row.value().equals(row.defaultText())) {
                difference(row.name(), row.value(), settings)
                        .ifPresent(text -> warnings.add(row.name() + "=" + row.value() + " " + text));
            }
        }
        if (!settings.isSet("SOF_BIND")
                && settings.effective("SOF_BIND").contains(":")
                && settings.effective("SOF_GOSSIP_ENTRYPOINT").contains(":")) {
            warnings.add("SOF_BIND is unset, so " + settings.effective("SOF_BIND")
                    + " is opened beside gossip, which SOF does not do; set SOF_BIND=off if no feed is sent there");
        }
        return warnings;
    }

    private static Optional<String> difference(String name, String value, Settings settings) {
        if (value.equals("0") && ZERO_IS_DEFAULT.contains(name)) {
            return Optional.of("means none here, where SOF reads 0 as its default; for the default, leave it out");
        }
        return Optional.ofNullable(
                switch (name) {
                    case "SOF_UDP_RELAY_MAX_SENDS_PER_SEC" ->
                        Long.parseLong(value) < FEW_SENDS_PER_SEC
                                ? "may seat no subscriber: SOF sends a sample within its budget, but here each is sent"
                                        + " every shred or none"
                                : null;
                    case "SOF_INGEST_QUEUE_CAPACITY" -> "counts datagrams here, and batches of them in SOF";
                    case "SOF_UDP_RECEIVER_CORE" ->
                        "is the kernel's number of a core here; in SOF it is an index into the cores that are allowed";
                    case "SOF_REPAIR_ENABLED" ->
                        settings.effective("SOF_REPAIR_SERVE_MAX_BYTES_PER_SEC").equals("0")
                                ? null
                                : "stops only the asking here; SOF stops serving too, as"
                                        + " SOF_REPAIR_SERVE_MAX_BYTES_PER_SEC=0 does here";
                    default -> null;
                });
    }

    private static Set<String> names(String words) {
        return Set.of(words.strip().replaceAll("\\S+", "SOF_$0").split("\\s+", -1));
    }
}
