package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.ringcache.Admission;
import dev.shredmesh.wire.fec.GaloisKernel;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredChecks;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Tells the operator how the hot path is doing, and why when nothing comes out. Any thread may ask. */
public final class RelayStatus {
    static final long READY_WITHIN_MS = 5000;

    private final RelaySettings settings;
    private final Parts parts;
    private final Metrics metrics;
    private LongFunction<String> whyNoLeader = slot -> "No leader is known for slot " + slot + ".";

    record Parts(
            Network network,
            Receiver receiver,
            Admission admission,
            Feeds feeds,
            Destinations destinations,
            Sources sources,
            Pulse pulse,
            Latency latency) {}

    public record Verdict(boolean isReady, String summary) {}

    record Socket(String address, Origin origin, int receiveBufferBytes, long kernelDrops) {}

    record Report(
            String path,
            ThreadSettings.Threading threading,
            @Nullable Integer shredVersion,
            @Nullable Long latestSlot,
            @Nullable Long latestShredAgeMs,
            long packets,
            long admitted,
            long rebuilt,
            long duplicates,
            long forwarded,
            long cacheEntries,
            Map<String, Long> drops,
            Latency.Report latency,
            List<Socket> sockets,
            List<Source.Report> sources,
            List<Destination.Report> destinations,
            List<RecentSlots.Report> recentSlots) {}

    RelayStatus(RelaySettings settings, Parts parts, Metrics metrics) {
        this.settings = settings;
        this.parts = parts;
        this.metrics = metrics;
        metrics.gauge(
                "sof_latest_shred_age_ms", "Time since a shred last passed, or since the start if none has.", () ->
                        (double) parts.pulse.shredAgeMs(System.nanoTime()));
        metrics.gauge(
                "sof_ingest_last_packet_age_ms",
                "Time since a datagram last came to the relay, whatever became of it, or since the start if none has.",
                () -> (double) parts.pulse.packetAgeMs(System.nanoTime()));
        metrics.gauge(
                "sof_latest_slot", "The slot of the last live shred, or -1.", () -> (double) parts.pulse.lastSlot());
    }

    /** Before the threads start: the sentence for a slot with no leader, from whoever knows the sources. */
    public void explainMissingLeaders(LongFunction<String> whyNoLeader) {
        this.whyNoLeader = whyNoLeader;
    }

    /** The three choices that depend on the host, such as "epoll, 512-bit vectors, corretto". */
    public String path() {
        return Metrics.labelOf(parts.network) + ", " + GaloisKernel.fastest() + ", "
                + Metrics.labelOf(Ed25519.fastest());
    }

    public boolean isTuned() {
        return parts.network == Network.EPOLL
                && GaloisKernel.fastest().vectorBits() > 0
                && Ed25519.fastest() == Ed25519.CORRETTO;
    }

    public boolean isReady() {
        return isReady(System.nanoTime());
    }

    /** Both as of one moment. */
    public Verdict verdict() {
        long nowNs = System.nanoTime();
        return new Verdict(isReady(nowNs), summary(nowNs));
    }

    /** Gives the destinations' names two seconds to resolve. */
    public void awaitDestinations() {
        for (int ms = 0; ms < 2000 && !parts.destinations.warnings().isEmpty(); ms++) {
            LockSupport.parkNanos(1_000_000);
        }
    }

    /** One sentence. */
    public String summary() {
        return summary(System.nanoTime());
    }

    public List<String> warnings() {
        List<String> warnings = new ArrayList<>();
        int wanted = settings.threads.receiveBufferBytes();
        parts.receiver.ingresses().stream()
                .mapToInt(Ingress::bufferBytes)
                .filter(granted -> granted < wanted)
                .min()
                .ifPresent(granted -> warnings.add("The receive buffer is capped at " + granted
                        + " bytes by net.core.rmem_max, and the kernel has dropped " + parts.receiver.kernelDrops()
                        + " datagrams: run 'sysctl -w net.core.rmem_max=" + wanted + "' and restart."));
        warnings.addAll(parts.feeds.warnings());
        warnings.addAll(parts.destinations.warnings());
        return warnings;
    }

    /** A record for JSON. */
    public Object report() {
        long nowNs = System.nanoTime();
        Map<String, Long> drops = new TreeMap<>();
        for (DropReason reason : DropReason.values()) {
            drops.put(
                    Metrics.labelOf(reason),
                    metrics.value("sof_ingest_dropped_packets_total", "reason", Metrics.labelOf(reason)));
        }
        drops.values().removeIf(count -> count == 0);
        int version = parts.admission.shredVersion();
        boolean hasPassedAny = parts.pulse.hasPassedAny();
        return new Report(
                path(),
                settings.threads.threading(),
                version == ShredChecks.ANY_VERSION ? null : version,
                hasPassedAny ? parts.pulse.lastSlot() : null,
                hasPassedAny ? parts.pulse.shredAgeMs(nowNs) : null,
                metrics.value("sof_ingest_packets_seen_total"),
                metrics.value("sof_shred_admitted_total"),
                metrics.value("sof_shred_rebuilt_total"),
                metrics.value("sof_shred_dedupe_ingress_duplicate_drops_total"),
                parts.destinations.sent(),
                metrics.value("sof_relay_cache_entries"),
                drops,
                parts.latency.report(nowNs),
                parts.receiver.ingresses().stream()
                        .map(in -> new Socket(
                                Addresses.format(in.socket().localAddress()),
                                in.origin(),
                                in.bufferBytes(),
                                in.socket().kernelDrops()))
                        .toList(),
                parts.sources.report(nowNs),
                parts.destinations.report(),
                parts.pulse.slots.report(parts.pulse.lastSlot()));
    }

    boolean isReady(long nowNs) {
        return parts.pulse.hasPassedAny() && parts.pulse.shredAgeMs(nowNs) < READY_WITHIN_MS;
    }

    String summary(long nowNs) {
        Pulse pulse = parts.pulse;
        if (isReady(nowNs)) {
            return "Shreds are passing, now of slot " + pulse.lastSlot() + outlet();
        }
        String silence = pulse.hasPassedAny()
                ? "No shred has passed for " + pulse.shredAgeMs(nowNs) / 1000 + " s: "
                : "No shred has passed: ";
        return silence + pulse.commonestDrop().map(this::explain).orElseGet(() -> explainSilence(nowNs));
    }

    private String outlet() {
        if (parts.destinations.isEmpty()) {
            return ", but SOF_FORWARD_TO names no destination.";
        }
        boolean isCapped = parts.receiver.ingresses().stream()
                .anyMatch(in -> in.bufferBytes() < settings.threads.receiveBufferBytes());
        return isCapped && parts.receiver.kernelDrops() > 0
                ? ", but the kernel has dropped some, since net.core.rmem_max caps the receive buffer."
                : ".";
    }

    private String explain(DropReason reason) {
        Pulse pulse = parts.pulse;
        String dropped = pulse.dropsSinceShred(reason) + " datagrams ";
        return switch (reason) {
            case WRONG_VERSION ->
                dropped + "had the wrong shred version, " + pulse.foreignVersion() + " where this node expects "
                        + parts.admission.shredVersion() + "; check SOF_SHRED_VERSION and the feed's cluster.";
            case UNKNOWN_LEADER ->
                dropped + "were of slots with no known leader. " + whyNoLeader.apply(pulse.leaderlessSlot());
            case BAD_SIGNATURE, FORGERY_FLOOD ->
                dropped + "were not signed by their slot's leader; check that the leader schedule is this cluster's.";
            default -> dropped + "were dropped (" + reason.description() + ").";
        };
    }

    private String explainSilence(long nowNs) {
        if (parts.pulse.hasPassedAny() && parts.pulse.duplicateAgeMs(nowNs) < READY_WITHIN_MS) {
            return "only copies of earlier shreds arrive.";
        }
        if (parts.receiver.ingresses().isEmpty()) {
            return "nothing arrives, since no socket takes shreds; set SOF_BIND.";
        }
        return parts.receiver.ingresses().stream()
                .map(ingress -> Addresses.format(ingress.socket().localAddress()))
                .collect(Collectors.joining(
                        ", ", "nothing arrives on ", "; see the warnings, or check the sender and the firewall."));
    }
}
