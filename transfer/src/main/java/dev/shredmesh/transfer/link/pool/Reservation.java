package dev.shredmesh.transfer.link.pool;

import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.transfer.link.circuit.Claim;
import dev.shredmesh.transfer.link.grant.Receipt;
import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.packet.Context;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.transfer.link.packet.Port;
import dev.shredmesh.wire.key.Pubkey;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Makes and renews one reservation, from the transfer socket. A renewal is also the ping that holds a NAT open. */
final class Reservation {
    private static final long RETRY_NS = TimeUnit.MILLISECONDS.toNanos(500);
    private static final int MAX_TRIES = 10;
    private static final long RENEW_NS = TimeUnit.SECONDS.toNanos(15);

    private final Context context;
    private final Port port;
    private final Pubkey carrier;
    private final InetSocketAddress address;
    private final Listener listener;
    private final long nonce;
    private @Nullable Terms terms;
    private @Nullable ByteBuf claim;
    private Loop.Timer timer = () -> {};
    private int tries;
    private int renewal;
    private long askedNs;
    private long receiptSerial;

    /**
     * What the carrier answered.
     *
     * @param source where its packets come from, which on a host with several addresses is not always where ours go
     * @param observed where it sees the transfer socket
     */
    record Terms(long token, InetSocketAddress source, InetSocketAddress observed, int transferPort, int meshPort) {}

    interface Listener {
        void onReserved(Terms terms);

        void onReceipt(Receipt receipt);

        void onPing(long roundTripNs);

        void onPingLost();

        /** The last call. */
        void onEnded(Cause cause);
    }

    Reservation(Context context, Port port, Pubkey carrier, InetSocketAddress address, Listener listener) {
        this.context = context;
        this.port = port;
        this.carrier = carrier;
        this.address = address;
        this.listener = listener;
        this.nonce = context.random().nextLong();
    }

    @Nullable
    Terms terms() {
        return terms;
    }

    boolean owns(long id) {
        return id == nonce || (terms != null && id == terms.token);
    }

    /** Starts the handshake, or renews now, unless an answer is already awaited. */
    void refresh() {
        if (tries == 0) {
            ask();
        }
    }

    /** Does nothing until the reservation is made. */
    void send(PacketType type, ByteBuf body) {
        if (terms != null) {
            port.send(address, type, terms.token, body);
        }
    }

    void release() {
        timer.cancel();
        send(PacketType.RELEASE, Packets.body());
    }

    boolean onPacket(InetSocketAddress from, PacketType type, ByteBuf body) {
        if (type == PacketType.DENIED) {
            end(Cause.read(body));
        } else if (type == PacketType.CHALLENGE && claim == null) {
            claim = Claim.sign(context.identity(), carrier, nonce, body.readLong());
            ask();
        } else if (type == PacketType.RESERVED && terms == null) {
            Terms answer = new Terms(
                    body.readLong(),
                    from,
                    Packets.readAddress(body),
                    body.readUnsignedShort(),
                    body.readUnsignedShort());
            if (!takeReceipt(body)) {
                return false;
            }
            terms = answer;
            onAnswered();
            listener.onReserved(answer);
        } else if (type == PacketType.RECEIPT && terms != null) {
            boolean isAnswer = body.readInt() == renewal && tries > 0;
            if (!takeReceipt(body)) {
                return false;
            }
            if (isAnswer) {
                onAnswered();
            }
        }
        return true;
    }

    private void ask() {
        timer.cancel();
        if (tries++ == MAX_TRIES) {
            end(Cause.SILENT);
            return;
        }
        askedNs = context.loop().nowNs();
        if (terms != null) {
            send(PacketType.RENEW, Packets.body().writeInt(++renewal));
        } else if (claim != null) {
            port.send(address, PacketType.RESERVE, nonce, claim);
        } else {
            port.send(address, PacketType.HELLO, nonce, Packets.body().writeLong(0));
        }
        timer = context.loop().schedule(terms == null ? RETRY_NS : 2 * RETRY_NS, () -> {
            listener.onPingLost();
            ask();
        });
    }

    private void onAnswered() {
        tries = 0;
        timer.cancel();
        timer = context.loop().schedule(RENEW_NS, this::ask);
        listener.onPing(context.loop().nowNs() - askedNs);
    }

    /** A receipt is also the carrier's proof of its key. One older than the last is ignored. */
    private boolean takeReceipt(ByteBuf body) {
        Receipt receipt = Receipt.read(
                body, context.verifier(), carrier, context.identity().pubkey(), nonce);
        if (receipt != null && receipt.serial() > receiptSerial) {
            receiptSerial = receipt.serial();
            listener.onReceipt(receipt);
        }
        return receipt != null;
    }

    private void end(Cause cause) {
        timer.cancel();
        listener.onEnded(cause);
    }
}
