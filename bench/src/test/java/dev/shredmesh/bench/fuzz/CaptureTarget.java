package dev.shredmesh.bench.fuzz;

import dev.shredmesh.wire.capture.CaptureReader;
import dev.shredmesh.wire.capture.CaptureWriter;
import dev.shredmesh.wire.net.Endpoint;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;

/** A capture file. The only way to refuse one is an {@link IOException}. */
final class CaptureTarget implements FuzzTarget {
    private static final String PCAPNG = "0a0d0d0a1c0000004d3c2b1a01000000ffffffffffffffff1c000000"
            + "0100000020000000650000000000000009000100090000000000000020000000"
            + "06000000400000000000000001000000020000001f0000001f000000"
            + "4500001f00004000401100000a0000010a0000021f401f41000b0000c0ffee00" + "40000000";

    @Override
    public List<byte[]> seeds() throws IOException {
        List<byte[]> seeds = new ArrayList<>(List.of(HexFormat.of().parseHex(PCAPNG)));
        for (String name : List.of("a.shreds", "a.pcap", "a.pcap.gz")) {
            ByteArrayOutputStream file = new ByteArrayOutputStream();
            try (CaptureWriter writer = new CaptureWriter(file, CaptureWriter.Format.of(Path.of(name)))) {
                for (Endpoint end : List.of(new Endpoint().setIpv4(1, 2), new Endpoint().set(1, 2, 3))) {
                    writer.write(new UnsafeBuffer(new byte[8]), 0, 8, 1, end, end);
                }
            }
            seeds.add(file.toByteArray());
        }
        return seeds;
    }

    @Override
    public boolean run(byte[] input) {
        try (CaptureReader capture = CaptureReader.of(new ByteArrayInputStream(input))) {
            int datagrams = 0;
            for (; capture.next(); datagrams++) {
                capture.buffer().boundsCheck(capture.offset(), capture.length());
            }
            return datagrams > 0 && !capture.isCut();
        } catch (IOException refused) {
            return false;
        }
    }
}
