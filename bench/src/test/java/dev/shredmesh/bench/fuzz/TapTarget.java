package dev.shredmesh.bench.fuzz;

import dev.shredmesh.wire.capture.Unpacker;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;

/** The IP packets that a tap reads, each after a u16 length. */
final class TapTarget implements FuzzTarget {
    private static final int PORT = 8002;
    private static final String WHOLE =
            "0020" + "4500002000010000401100000a0000020a000001" + "23281f42000c0000445a0001";
    private static final String PIECES = "001c" + "4500001c00022000401100000a0000020a000001" + "23281f42000c0000"
            + "0018" + "4500001800020001401100000a0000020a000001" + "445a0001";
    private static final String IPV6 = "0030" + "6000000000081140" + "00".repeat(32) + "23281f4200080000";

    private int datagrams;

    @Override
    public List<byte[]> seeds() {
        List<byte[]> shreds = SyntheticChain.of(1, 1).next().dataShreds();
        short length = 28 + 2 * ShredView.DATA_LENGTH;
        byte[] merged = ByteBuffer.allocate(2 + length)
                .put(HexFormat.of().parseHex(WHOLE), 0, 30)
                .put(shreds.get(0))
                .put(shreds.get(1))
                .putShort(0, length)
                .putShort(4, length)
                .putShort(26, (short) (length - 20))
                .array();
        HexFormat hex = HexFormat.of();
        return List.of(hex.parseHex(WHOLE), hex.parseHex(PIECES), hex.parseHex(IPV6), merged);
    }

    @Override
    public boolean run(byte[] input) {
        Unpacker unpacker = new Unpacker(PORT, Unpacker.Counts.of(new Metrics()));
        int before = datagrams;
        for (ByteBuffer packets = ByteBuffer.wrap(input); packets.remaining() >= Short.BYTES; ) {
            int length = Math.min(packets.getChar(), packets.remaining());
            byte[] room = new byte[Math.max(length, Unpacker.MAX_FRAGMENTED)];
            packets.get(room, 0, length);
            UnsafeBuffer buffer = new UnsafeBuffer(room);
            int most = datagrams + length / ShredView.DATA_LENGTH + 1;
            unpacker.unpack(buffer, 0, length, 0, new Endpoint(), (offset, each) -> {
                buffer.boundsCheck(offset, each);
                datagrams++;
            });
            if (datagrams > most) {
                throw new AssertionError("more datagrams than a tap's batch has room for");
            }
        }
        return datagrams > before;
    }
}
