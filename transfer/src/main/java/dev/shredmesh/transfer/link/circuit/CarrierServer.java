package dev.shredmesh.transfer.link.circuit;

import dev.shredmesh.transfer.link.grant.Grant;
import dev.shredmesh.transfer.link.grant.Ledger;
import dev.shredmesh.transfer.link.grant.Receipt;
import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.packet.Context;
import dev.shredmesh.transfer.link.packet.PacketHandler;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.transfer.link.packet.Port;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.rate.TokenBucket;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The circuit port: it takes reservations, answers them with receipts, and passes the rest to its {@link Circuits}. */
public final class CarrierServer implements PacketHandler {
    private static final long RESERVATION_TTL_NS = TimeUnit.SECONDS.toNanos(60);
    private static final long TICK_NS = TimeUnit.SECONDS.toNanos(1);
    private static final int SIGNATURES_PER_SEC = 500;

    private final Context context;
    private final CarrierCaps settings;
    private final Port port;
    private final Ledger ledger;
    private final Neighbours neighbours;
    private final Cookies cookies;
    private final Circuits circuits;
    private final Map<Pubkey, Berth> byKey = new LinkedHashMap<>();
    private final Map<Long, Berth> byToken = new HashMap<>();
    private final TokenBucket signatures;
    private final Counter denials;
    private volatile int reservations;
    private boolean isTicking;

    /** This node's other ports, which tell a client how its NAT maps it. 0 for one that is off. */
    public record Neighbours(int transferPort, int meshPort) {}

    /** What {@code status} shows. */
    public record Status(int reservations, int maxReservations, int circuits, long forwardedBytes) {}

    public CarrierServer(Context context, CarrierCaps settings, Port port, Ledger ledger, Neighbours neighbours) {
        this.context = context;
        this.settings = settings;
        this.port = port;
        this.ledger = ledger;
        this.neighbours = neighbours;
        this.cookies = new Cookies(context);
        this.circuits = new Circuits(context, settings, port, ledger, end -> sendReceipt(end, 0));
        this.signatures = new TokenBucket(SIGNATURES_PER_SEC, SIGNATURES_PER_SEC, nowNs());
        this.denials = context.metrics()
                .counter("sof_circuit_reservations_denied_total", "Reservations that this relay refused at a cap");
        context.metrics().gauge("sof_circuit_reservations", "Reservations on this relay", () -> reservations);
    }

    public Status status() {
        return new Status(reservations, settings.maxReservations(), circuits.count(), circuits.forwardedBytes());
    }

    public List<Grant> grants() {
        return ledger.grants();
    }

    /** Sets a peer's budget and time, with nothing used. Either may be {@link Grant#UNLIMITED}. */
    public Grant grant(Pubkey peer, long budgetBytes, long durationMs) {
        long expiresAtMs = durationMs == Grant.UNLIMITED ? Grant.UNLIMITED : nowMs() + durationMs;
        Grant grant = new Grant(peer, budgetBytes, 0, expiresAtMs);
        ledger.put(grant);
        onGrantChanged(peer);
        return grant;
    }

    /** Refills a grant and counts its time from now. Throws {@link IllegalArgumentException} if there is none. */
    public Grant extend(Pubkey peer, OptionalLong budgetBytes, long durationMs) {
        return grant(peer, budgetBytes.orElse(existing(peer).budgetBytes()), durationMs);
    }

    /** Ends a grant and the peer's circuits. Throws {@link IllegalArgumentException} if there is none. */
    public Grant revoke(Pubkey peer) {
        Grant revoked = existing(peer);
        ledger.remove(peer);
        Berth berth = byKey.get(peer);
        if (berth != null) {
            circuits.closeAll(berth, Cause.REVOKED);
        }
        onGrantChanged(peer);
        return revoked;
    }

    /** Tells every client that its reservation is gone, and saves the counts. */
    public void close() {
        List.copyOf(byKey.values()).forEach(this::evict);
        ledger.flush();
    }

    @Override
    public boolean onPacket(InetSocketAddress from, PacketType type, long id, ByteBuf body) {
        return switch (type) {
            case DATA, PROBE, PROBE_ACK -> body.isReadable() && circuits.forward(from, type, id, body);
            case HELLO -> onHello(from, id, body);
            case RESERVE -> onReserve(from, id, body);
            case RENEW, RELEASE, CONNECT, ACCEPT, CLOSE -> onRequest(from, type, id, body);
            default -> false;
        };
    }

    private boolean onHello(InetSocketAddress from, long nonce, ByteBuf body) {
        body.skipBytes(Long.BYTES);
        port.send(from, PacketType.CHALLENGE, nonce, Packets.body().writeLong(cookies.issue(from, nonce, nowNs())));
        return true;
    }

    private boolean onReserve(InetSocketAddress from, long nonce, ByteBuf body) {
        Claim claim = new Claim(Packets.readKey(body), body.readLong());
        byte[] signature = Packets.readBytes(body, Signer.SIGNATURE_LENGTH);
        if (!cookies.isValid(claim.cookie(), from, nonce, nowNs()) || !signatures.tryTake(1, nowNs())) {
            return false;
        }
        if (!context.verifier()
                .verify(claim.client(), claim.signedBytes(context.identity().pubkey(), nonce), signature)) {
            deny(from, nonce, Cause.WRONG_KEY);
            return false;
        }
        Berth berth = byKey.get(claim.client());
        if (berth == null || berth.nonce != nonce || !berth.address.equals(from)) {
            berth = reserve(claim.client(), from, nonce);
        }
        if (berth == null) {
            denials.increment();
            deny(from, nonce, Cause.FULL);
            return true;
        }
        ByteBuf answer = Packets.writeAddress(Packets.body().writeLong(berth.token), from)
                .writeShort(neighbours.transferPort())
                .writeShort(neighbours.meshPort());
        port.send(from, PacketType.RESERVED, nonce, writeReceipt(answer, berth));
        return true;
    }

    private @Nullable Berth reserve(Pubkey key, InetSocketAddress address, long nonce) {
        for (Berth old : List.copyOf(byKey.values())) {
            if (old.key.equals(key) || old.address.equals(address)) {
                remove(old);
            }
        }
        if (!makeRoom(key, berth -> isSameHost(berth.address, address), settings.maxReservationsPerIp())
                || !makeRoom(key, berth -> true, settings.maxReservations())) {
            return null;
        }
        Berth berth = new Berth(key, address, nonce, context.random().nextLong(), nowNs());
        byKey.put(key, berth);
        byToken.put(berth.token, berth);
        reservations = byKey.size();
        if (!isTicking) {
            isTicking = true;
            context.loop().schedule(TICK_NS, this::tick);
        }
        return berth;
    }

    /** At a cap, a peer with a grant takes the place of one without, so that strangers cannot lock it out. */
    private boolean makeRoom(Pubkey newcomer, Predicate<Berth> scope, int cap) {
        List<Berth> rivals = byKey.values().stream().filter(scope).toList();
        if (rivals.size() < cap) {
            return true;
        }
        Optional<Berth> stranger = rivals.stream()
                .filter(berth -> isGranted(newcomer) && !isGranted(berth.key))
                .min(Comparator.comparingInt(berth -> berth.circuits.size()));
        stranger.ifPresent(this::evict);
        return stranger.isPresent();
    }

    /** One host has a whole IPv6 /64. */
    private static boolean isSameHost(InetSocketAddress a, InetSocketAddress b) {
        Endpoint first = Endpoint.of(a);
        Endpoint second = Endpoint.of(b);
        return first.high() == second.high() && (first.high() != 0 || first.low() == second.low());
    }

    private boolean onRequest(InetSocketAddress from, PacketType type, long token, ByteBuf body) {
        Berth berth = byToken.get(token);
        if (berth == null || !berth.address.equals(from)) {
            if (body.isReadable()) {
                deny(from, token, Cause.ENDED);
            }
            return false;
        }
        berth.renewedNs = nowNs();
        switch (type) {
            case RENEW -> sendReceiptIfAffordable(berth, body.readInt());
            case CONNECT ->
                circuits.connect(berth, body.readLong(), byKey.get(Packets.readKey(body)), body.readBoolean());
            case ACCEPT -> circuits.accept(berth, body.readLong(), body.readBoolean());
            case CLOSE -> circuits.hangUp(berth, body.readLong(), Cause.read(body));
            default -> remove(berth);
        }
        return true;
    }

    private void tick() {
        for (Berth berth : List.copyOf(byKey.values())) {
            if (nowNs() - berth.renewedNs > RESERVATION_TTL_NS) {
                remove(berth);
            }
        }
        circuits.review();
        ledger.flush();
        isTicking = !byKey.isEmpty();
        if (isTicking) {
            context.loop().schedule(TICK_NS, this::tick);
        }
    }

    private void evict(Berth berth) {
        remove(berth);
        deny(berth.address, berth.token, Cause.ENDED);
    }

    private void remove(Berth berth) {
        circuits.closeAll(berth, Cause.ABSENT);
        byKey.remove(berth.key);
        byToken.remove(berth.token);
        reservations = byKey.size();
    }

    private void onGrantChanged(Pubkey peer) {
        circuits.review();
        Berth berth = byKey.get(peer);
        if (berth != null) {
            sendReceipt(berth, 0);
        }
    }

    private void sendReceiptIfAffordable(Berth berth, int renewal) {
        if (berth.receipts.tryTake(1, nowNs())) {
            sendReceipt(berth, renewal);
        }
    }

    private void sendReceipt(Berth berth, int renewal) {
        port.send(
                berth.address,
                PacketType.RECEIPT,
                berth.token,
                writeReceipt(Packets.body().writeInt(renewal), berth));
    }

    private ByteBuf writeReceipt(ByteBuf body, Berth berth) {
        Ledger.Account account = ledger.account(berth.key);
        Grant grant = account == null ? null : account.grant();
        return Receipt.of(
                        ++berth.receiptSerial,
                        grant,
                        nowMs(),
                        settings.circuitTime().toMillis())
                .writeTo(body, context.identity(), berth.key, berth.nonce);
    }

    private void deny(InetSocketAddress to, long id, Cause cause) {
        port.send(to, PacketType.DENIED, id, cause.writeTo(Packets.body()));
    }

    private boolean isGranted(Pubkey peer) {
        Ledger.Account account = ledger.account(peer);
        return account != null && account.isLive(nowMs());
    }

    private Grant existing(Pubkey peer) {
        Ledger.Account account = ledger.account(peer);
        if (account == null) {
            throw new IllegalArgumentException(peer + " has no grant here; see 'relay grants'");
        }
        return account.grant();
    }

    private long nowNs() {
        return context.loop().nowNs();
    }

    private long nowMs() {
        return context.wallClockMs().getAsLong();
    }
}
