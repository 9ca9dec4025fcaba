package dev.shredmesh.gossip.cluster;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.codec.Bloom;
import dev.shredmesh.gossip.codec.ContactInfo;
import dev.shredmesh.gossip.codec.MalformedMessageException;
import dev.shredmesh.gossip.codec.MessageType;
import dev.shredmesh.gossip.codec.MessageView;
import dev.shredmesh.gossip.codec.MessageWriter;
import dev.shredmesh.gossip.codec.NodeVersion;
import dev.shredmesh.gossip.codec.Partition;
import dev.shredmesh.gossip.codec.SocketKind;
import dev.shredmesh.gossip.codec.ValueKind;
import dev.shredmesh.gossip.codec.ValueView;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.ping.PingPong;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** A peer that says only what a test tells it to, answers pings unless told not to, and keeps what it hears. */
final class Puppet {
    private static final NodeVersion AGAVE = new NodeVersion(3, 1, 11, 0, 0, 3);

    final Map<Integer, InetSocketAddress> sockets = new HashMap<>();
    final List<byte[]> heard = new ArrayList<>();
    final Signer signer;
    final InetSocketAddress address;
    NodeVersion version = AGAVE;
    int shredVersion = SimulatedNode.SHRED_VERSION;
    long outsetUs = 1;
    long clockErrorMs;
    boolean answersPings = true;

    private final SimulatedNetwork network;
    private final InetSocketAddress target;

    Puppet(SimulatedNetwork network, int host, SimulatedNode target) {
        this(network, TestKeys.cheapSigner(host), SimulatedNetwork.address(host, SimulatedNode.GOSSIP_PORT), target);
    }

    Puppet(SimulatedNetwork network, Signer signer, InetSocketAddress address, SimulatedNode target) {
        this.network = network;
        this.signer = signer;
        this.address = address;
        this.target = target.address;
        sockets.put(SocketKind.GOSSIP.tag(), address);
        network.attach(address, this::hear);
    }

    Pubkey key() {
        return signer.pubkey();
    }

    long wallMs() {
        return network.time() + clockErrorMs;
    }

    byte[] record() {
        return new ContactInfo(key(), outsetUs, shredVersion, version, sockets).sign(signer, wallMs());
    }

    byte[] lowestSlot(long slot) {
        return sign(begin(ValueKind.LOWEST_SLOT, 0)
                .putLong(0)
                .putLong(slot)
                .putLong(0)
                .putLong(0));
    }

    /** A NodeInstance, a kind that validators no longer take. */
    byte[] retired() {
        return sign(ByteBuffer.allocate(100)
                .order(LITTLE_ENDIAN)
                .putInt(ValueKind.NODE_INSTANCE.tag())
                .put(key().toBytes())
                .putLong(wallMs())
                .putLong(wallMs()));
    }

    /** An EpochSlots of some 700 bytes. */
    byte[] cargo(int index) {
        ByteBuffer data = begin(ValueKind.EPOCH_SLOTS, index)
                .putLong(1)
                .putInt(0)
                .putLong(1)
                .putLong(1);
        return sign(data.putLong(556).put(new byte[556]));
    }

    /** Pushes its record now, and every 7.5 seconds while {@code isAlive}. */
    Puppet announce(BooleanSupplier isAlive) {
        if (isAlive.getAsBoolean()) {
            push(record());
            network.after(7_500_000_000L, () -> announce(isAlive));
        }
        return this;
    }

    Puppet announce() {
        return announce(() -> true);
    }

    void push(byte[]... values) {
        send(MessageType.PUSH, values);
    }

    void send(MessageType type, byte[]... values) {
        MessageWriter writer = new MessageWriter(signer).beginValues(type);
        for (byte[] value : values) {
            assertThat(writer.tryAdd(value, value.length)).isTrue();
        }
        send(writer.toBytes());
    }

    /** Asks about every partition. Returns the bytes sent. */
    int pullAll(Bloom bloom) {
        int bytes = 0;
        for (int number = 0; number < 64; number++) {
            bytes += send(new MessageWriter(signer)
                    .pullRequest(bloom, Partition.of(number, 6), record())
                    .toBytes());
        }
        return bytes;
    }

    int send(byte[] datagram) {
        network.sink(address).send(target, new UnsafeBuffer(datagram), 0, datagram.length);
        return datagram.length;
    }

    List<MessageView> heard(MessageType type) {
        List<MessageView> messages = new ArrayList<>();
        for (byte[] datagram : heard) {
            MessageView message = new MessageView();
            try {
                if (message.read(new UnsafeBuffer(datagram), 0, datagram.length) == type) {
                    messages.add(message);
                }
            } catch (MalformedMessageException e) {
                throw new AssertionError("the node sent a malformed datagram", e);
            }
        }
        return messages;
    }

    List<ValueView> valuesHeard(MessageType type, Pubkey origin) {
        return heard(type).stream()
                .flatMap(message -> IntStream.range(0, message.valueCount()).mapToObj(message::value))
                .filter(value -> value.origin().equals(origin))
                .toList();
    }

    private ByteBuffer begin(ValueKind kind, int index) {
        return ByteBuffer.allocate(1_000)
                .order(LITTLE_ENDIAN)
                .putInt(kind.tag())
                .put((byte) index)
                .put(key().toBytes());
    }

    private byte[] sign(ByteBuffer data) {
        byte[] signed = new byte[data.putLong(wallMs()).position()];
        data.get(0, signed);
        return ByteBuffer.allocate(Signer.SIGNATURE_LENGTH + signed.length)
                .put(signer.sign(signed))
                .put(signed)
                .array();
    }

    private void hear(InetSocketAddress from, DirectBuffer buffer, int offset, int length) {
        byte[] datagram = new byte[length];
        buffer.getBytes(offset, datagram);
        heard.add(datagram);
        if (answersPings && PingPong.GOSSIP.isPing(buffer, offset, length)) {
            network.sink(address).send(from, PingPong.GOSSIP.pong(signer, buffer, offset), 0, PingPong.LENGTH);
        }
    }
}
