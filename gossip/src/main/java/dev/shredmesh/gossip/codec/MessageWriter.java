package dev.shredmesh.gossip.codec;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.net.DatagramHandler;
import java.util.List;
import org.agrona.DirectBuffer;

/** Builds one node's gossip datagrams, one at a time, in a buffer that it reuses. One thread owns it. */
public final class MessageWriter {
    private static final int COUNT_OFFSET = Integer.BYTES + Pubkey.LENGTH;

    private final BincodeWriter out = new BincodeWriter();
    private final Signer signer;
    private int valueCount;

    public MessageWriter(Signer signer) {
        this.signer = signer;
    }

    public DirectBuffer buffer() {
        return out.buffer();
    }

    public int length() {
        return out.position();
    }

    public int valueCount() {
        return valueCount;
    }

    /** Starts a push or a pull response with no values. */
    public MessageWriter beginValues(MessageType type) {
        begin(type).key(signer.pubkey()).u64(0);
        return this;
    }

    /** False, and nothing changes, if the value does not fit. */
    public boolean tryAdd(byte[] value, int length) {
        if (out.position() + length > DatagramHandler.MAX_SOLANA_DATAGRAM) {
            return false;
        }
        out.raw(value, length).buffer().putLong(COUNT_OFFSET, ++valueCount, LITTLE_ENDIAN);
        return true;
    }

    public MessageWriter pullRequest(Bloom bloom, Partition partition, byte[] caller) {
        bloom.write(begin(MessageType.PULL_REQUEST));
        out.u64(partition.mask()).u32(partition.bits()).raw(caller);
        return this;
    }

    public MessageWriter prune(List<Pubkey> origins, Pubkey destination, long wallclockMs) {
        Pubkey from = signer.pubkey();
        new Prune(from, origins, destination, wallclockMs)
                .write(begin(MessageType.PRUNE).key(from), signer);
        return this;
    }

    public byte[] toBytes() {
        return out.toBytes();
    }

    private BincodeWriter begin(MessageType type) {
        valueCount = 0;
        return out.position(0).u32(type.tag());
    }
}
