package dev.shredmesh.bench.fuzz;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** All targets in one JVM, since Jazzer takes seconds to start. An input's first byte says which it is for. */
final class EveryTarget implements FuzzTarget {
    static final String NAME = "all";

    private final List<FuzzTarget> targets =
            Stream.of(Target.values()).map(Target::make).toList();

    @Override
    public List<byte[]> seeds() throws IOException {
        List<byte[]> seeds = new ArrayList<>();
        for (int i = 0; i < targets.size(); i++) {
            for (byte[] seed : targets.get(i).seeds()) {
                seeds.add(ByteBuffer.allocate(1 + seed.length)
                        .put((byte) i)
                        .put(seed)
                        .array());
            }
        }
        return seeds;
    }

    @Override
    public boolean run(byte[] input) throws IOException {
        return input.length > 0
                && targets.get((input[0] & 0xFF) % targets.size()).run(Arrays.copyOfRange(input, 1, input.length));
    }
}
