package dev.shredmesh.node.feature.repair;

import dev.shredmesh.node.platform.settings.PeerAddress;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.repair.client.ClientSettings;
import dev.shredmesh.repair.server.ServerSettings;
import dev.shredmesh.wire.key.Pubkey;
import java.util.List;
import java.util.Set;

/** The {@code SOF_REPAIR_*} settings. */
record RepairSettings(boolean isClientEnabled, List<PeerAddress> peers, ClientSettings client, ServerSettings server) {
    static final String PEERS = "SOF_REPAIR_PEERS";

    private static final String BUDGET = "SOF_REPAIR_SERVE_MAX_BYTES_PER_SEC";
    private static final String UNSTAKED_BUDGET = "SOF_REPAIR_SERVE_UNSTAKED_MAX_BYTES_PER_SEC";
    private static final String PEER_RATE = "SOF_REPAIR_SERVE_MAX_REQUESTS_PER_PEER_PER_SEC";

    /** Those that {@link #server} rests on, and a reload replaces. */
    static final Set<String> LIVE = Set.of(BUDGET, UNSTAKED_BUDGET, PEER_RATE, "SOF_ALLOWLIST");

    private static final int MAX_MS = 60_000;
    private static final int MAX_LAG = 512;
    private static final long MAX_BYTES_PER_SEC = 10_000_000_000L;

    static RepairSettings of(Settings settings, Set<Pubkey> allowlist) {
        return new RepairSettings(
                settings.bool(
                        "SOF_REPAIR_ENABLED",
                        true,
                        "Ask the mesh and repair peers for missing shreds. Serving does not depend on it."),
                settings.list(
                        PEERS,
                        "",
                        PeerAddress::parse,
                        "Repair servers to ask, as PUBKEY@HOST:PORT, beside those from gossip."),
                client(settings),
                server(settings, allowlist));
    }

    private static ClientSettings client(Settings settings) {
        ClientSettings usual = ClientSettings.DEFAULT;
        return new ClientSettings(
                settings.integer(
                        "SOF_REPAIR_SETTLE_MS",
                        usual.settleMs(),
                        0,
                        MAX_MS,
                        "How long the stream must have left a gap alone before it is asked for."),
                settings.integer(
                        "SOF_REPAIR_OUTSTANDING_TIMEOUT_MS",
                        usual.timeoutMs(),
                        1,
                        MAX_MS,
                        "How long an answer is awaited before another peer is asked."),
                settings.integer("SOF_REPAIR_TICK_MS", usual.tickMs(), 1, 5000, "The time between rounds of requests."),
                settings.integer(
                        "SOF_REPAIR_MAX_REQUESTS_PER_TICK",
                        usual.requestsPerTick(),
                        1,
                        ClientSettings.MAX_REQUESTS_PER_TICK,
                        "Requests in one round, at most 24. After a stall it is 24."),
                settings.integer(
                        "SOF_REPAIR_MIN_SLOT_LAG",
                        usual.slotLag(),
                        0,
                        MAX_LAG,
                        "How many of the newest slots are left to the stream."),
                settings.integer(
                        "SOF_REPAIR_MIN_SLOT_LAG_STALLED",
                        usual.stalledSlotLag(),
                        0,
                        MAX_LAG,
                        "The same after a stall."),
                settings.integer(
                        "SOF_REPAIR_PEER_SAMPLE_SIZE",
                        usual.peerSampleSize(),
                        1,
                        200,
                        "How many of gossip's peers are drawn, by stake, to be asked."));
    }

    private static ServerSettings server(Settings settings, Set<Pubkey> allowlist) {
        ServerSettings usual = ServerSettings.DEFAULT;
        ServerSettings server = new ServerSettings(
                settings.bytes(
                        BUDGET,
                        usual.bytesPerSec(),
                        0,
                        MAX_BYTES_PER_SEC,
                        "The most that the repair server sends in any second. 0 turns it off."),
                settings.bytes(
                        UNSTAKED_BUDGET,
                        usual.unstakedBytesPerSec(),
                        0,
                        MAX_BYTES_PER_SEC,
                        "The part of that for keys with no stake that are in neither SOF_ALLOWLIST nor SOF_VALIDATOR_IDENTITY."),
                settings.integer(
                        PEER_RATE,
                        usual.requestsPerPeerPerSec(),
                        1,
                        1_000_000_000,
                        "Requests that one key may make, unless it is in SOF_ALLOWLIST or SOF_VALIDATOR_IDENTITY."),
                allowlist);
        if (server.bytesPerSec() > 0 && server.bytesPerSec() < ServerSettings.MIN_BYTES_PER_SEC) {
            throw settings.invalid(
                    BUDGET, "expected 0, or at least " + ServerSettings.MIN_BYTES_PER_SEC + " so that a reply fits");
        }
        return server;
    }
}
