package dev.shredmesh.gossip.codec;

import static dev.shredmesh.gossip.codec.MalformedMessageException.require;
import static java.util.Objects.requireNonNull;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.net.DatagramHandler;
import java.util.Arrays;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Reads gossip datagrams, one at a time, and holds each to the sanitize rules of validators. It checks no signature
 * unasked. One thread owns it.
 */
public final class MessageView {
    /** No value is shorter: a LegacyVersion without its commit. */
    private static final int MIN_VALUE_LENGTH = 115;

    private final byte[] bytes = new byte[DatagramHandler.MAX_SOLANA_DATAGRAM];
    private final BincodeReader in = new BincodeReader(bytes);
    private final ValueView[] values = new ValueView[bytes.length / MIN_VALUE_LENGTH];
    private final Bloom bloom = new Bloom();
    private Partition partition = Partition.of(0, Partition.MIN_BITS);
    private Pubkey sender = Pubkey.of(new byte[Pubkey.LENGTH]);
    private @Nullable Prune prune;
    private int valueCount;

    public MessageView() {
        Arrays.setAll(values, unused -> new ValueView(in));
    }

    /** Reads one value of our own making, outside any message. */
    public static ValueView valueOf(byte[] bytes) {
        ValueView value = new ValueView(new BincodeReader(bytes));
        try {
            value.read();
        } catch (MalformedMessageException e) {
            throw new IllegalArgumentException("not a value: " + e.getMessage(), e);
        }
        return value;
    }

    public MessageType read(DirectBuffer buffer, int offset, int length) throws MalformedMessageException {
        require(length <= bytes.length, "longer than 1232 bytes");
        buffer.getBytes(offset, bytes, 0, length);
        valueCount = 0;
        prune = null;
        MessageType type = MessageType.read(in.range(0, length));
        switch (type) {
            case PULL_REQUEST -> {
                bloom.read(in);
                partition = new Partition(in.u64(), in.u32());
                readValues(1);
                sender = values[0].origin();
            }
            case PULL_RESPONSE, PUSH -> {
                sender = in.key();
                readValues(in.count(MIN_VALUE_LENGTH));
            }
            case PRUNE -> {
                sender = in.key();
                prune = Prune.read(sender, in);
            }
            case PING, PONG -> {
                sender = in.key();
                in.skip(Sha256.LENGTH + Signer.SIGNATURE_LENGTH);
            }
        }
        require(in.position() == length, "trailing bytes");
        return type;
    }

    /** Who the message says it is from. In a push or a pull response nothing proves it. */
    public Pubkey sender() {
        return sender;
    }

    /** A pull request has one value: the caller's. */
    public int valueCount() {
        return valueCount;
    }

    public ValueView value(int index) {
        return values[Objects.checkIndex(index, valueCount)];
    }

    /** Whether this pull request has the caller and the partition that today's validators demand. */
    public boolean isValidPullRequest() {
        return partition.isValid() && value(0).kind() == ValueKind.CONTACT_INFO;
    }

    public Bloom bloom() {
        return bloom;
    }

    public Partition partition() {
        return partition;
    }

    public Prune prune() {
        return requireNonNull(prune, "the message is no prune");
    }

    public boolean verifyPrune(Verifier verifier) {
        return prune().verify(verifier, bytes, in.limit());
    }

    private void readValues(int count) throws MalformedMessageException {
        for (; valueCount < count; valueCount++) {
            values[valueCount].read();
        }
    }
}
