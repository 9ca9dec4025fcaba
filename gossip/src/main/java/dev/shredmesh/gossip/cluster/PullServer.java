package dev.shredmesh.gossip.cluster;

import dev.shredmesh.gossip.codec.MessageType;
import dev.shredmesh.gossip.codec.MessageView;
import dev.shredmesh.gossip.codec.MessageWriter;
import dev.shredmesh.gossip.codec.ValueKind;
import dev.shredmesh.gossip.codec.ValueView;
import dev.shredmesh.wire.net.DatagramHandler;
import dev.shredmesh.wire.rate.TokenBucket;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Answers the pull requests of addresses that have ponged, within budgets for bytes, for work and for each caller. */
final class PullServer {
    static final int BYTES_PER_SEC = 2_000_000;
    static final int MAX_DATAGRAMS_IN_ANSWER = 32;

    /** A probe is one hash tried against one key of a bloom, and the caller chooses the number of keys. */
    private static final int PROBES_PER_SEC = 1_000_000;

    private static final int CALLER_REQUESTS_PER_SEC = 256;
    private static final int CALLERS_TO_FILL = 4;

    /** A value newer than the request is probably on its way by push. Validators allow up to this much, at random. */
    private static final int MAX_LEAD_MS = 3_750;

    private final List<StoredValue> answer = new ArrayList<>();
    private final List<StoredValue> cargo = new ArrayList<>();

    private final OwnRecord own;
    private final Table table;
    private final PingGate gate;
    private final SignatureBudget signatures;
    private final MessageWriter writer;
    private final Traffic traffic;
    private final RandomGenerator random;
    private final Moment now;
    private final TokenBucket bytes;
    private final TokenBucket probes;
    private final SourceBudget callerRequests;
    private final SourceBudget callerBytes;
    private final SourceBudget callerProbes;

    PullServer(
            OwnRecord own,
            Table table,
            PingGate gate,
            SignatureBudget signatures,
            MessageWriter writer,
            Traffic traffic,
            RandomGenerator random,
            Moment now) {
        this.own = own;
        this.table = table;
        this.gate = gate;
        this.signatures = signatures;
        this.writer = writer;
        this.traffic = traffic;
        this.random = random;
        this.now = now;
        bytes = new TokenBucket(BYTES_PER_SEC, BYTES_PER_SEC / 2, now.ns());
        probes = new TokenBucket(PROBES_PER_SEC, PROBES_PER_SEC, now.ns());
        callerRequests = new SourceBudget(CALLER_REQUESTS_PER_SEC, random, now);
        callerBytes = new SourceBudget(BYTES_PER_SEC / CALLERS_TO_FILL, random, now);
        callerProbes = new SourceBudget(PROBES_PER_SEC / CALLERS_TO_FILL, random, now);
    }

    void onRequest(InetSocketAddress from, MessageView request) {
        Drop refusal = refusalOf(from, request);
        if (refusal != null) {
            traffic.drop(refusal);
            return;
        }
        select(request);
        send(from);
        answer.clear();
        cargo.clear();
    }

    private @Nullable Drop refusalOf(InetSocketAddress from, MessageView request) {
        ValueView record = request.value(0);
        if (!request.partition().isWellFormed() || record.kind() != ValueKind.CONTACT_INFO) {
            return Drop.MALFORMED;
        }
        if (record.shredVersion() != own.shredVersion()) {
            return Drop.OTHER_SHRED_VERSION;
        }
        if (!now.isFresh(record.wallclockMs())) {
            return Drop.STALE;
        }
        boolean isProven = gate.isProven(record.origin(), from);
        if (isProven && !isWithinBudget(from, request)) {
            return Drop.OVER_PULL_BUDGET;
        }
        // Requests come in bursts, and only the first of a stranger's can earn anything.
        if (!isProven && !gate.isPingDue(record.origin(), from)) {
            return Drop.UNPROVEN_ADDRESS;
        }
        if (!signatures.tryTake(from, isProven)) {
            return Drop.OVER_SIGNATURE_BUDGET;
        }
        if (!record.verify(signatures.verifier())) {
            return Drop.BAD_SIGNATURE;
        }
        return gate.check(record.origin(), from) ? null : Drop.UNPROVEN_ADDRESS;
    }

    private boolean isWithinBudget(InetSocketAddress from, MessageView request) {
        long values = 1L + (table.index().size() >> Math.min(request.partition().bits(), ValueIndex.SHARD_BITS));
        long cost = values * Math.max(1, request.bloom().keyCount());
        return callerRequests.tryTake(from, 1)
                && bytes.available(now.ns()) >= DatagramHandler.MAX_SOLANA_DATAGRAM
                && callerProbes.tryTake(from, cost)
                && probes.tryTake(cost, now.ns());
    }

    /** Our own record, then the other nodes', then cargo: the order in which a short answer is of most use. */
    private void select(MessageView request) {
        long newestMs = request.value(0).wallclockMs() + random.nextInt(MAX_LEAD_MS + 1);
        Consumer<StoredValue> consider = value -> {
            if (value.isForwardable
                    && value.wallclockMs <= newestMs
                    && !request.bloom().contains(value.hash)) {
                (value.kind.isRead() ? answer : cargo).add(value);
            }
        };
        StoredValue announced = own.announced();
        if (announced != null && request.partition().holds(announced.prefix)) {
            consider.accept(announced);
        }
        table.index().forEachIn(request.partition(), consider);
        answer.addAll(cargo);
    }

    private void send(InetSocketAddress to) {
        for (int next = 0, sent = 0; next < answer.size() && sent < MAX_DATAGRAMS_IN_ANSWER; sent++) {
            next = Pusher.pack(writer.beginValues(MessageType.PULL_RESPONSE), answer, next);
            if (!callerBytes.tryTake(to, writer.length()) || !bytes.tryTake(writer.length(), now.ns())) {
                traffic.drop(Drop.OVER_PULL_BUDGET);
                return;
            }
            traffic.send(MessageType.PULL_RESPONSE, to, writer);
        }
    }
}
