package dev.shredmesh.bench.fuzz;

import java.io.IOException;
import java.util.List;

/** One parser under Jazzer. Whatever {@link #run} throws is a finding, and so is a hang or a heap that fills. */
public interface FuzzTarget {
    /** Good inputs, from which the fuzzer sets out. */
    List<byte[]> seeds() throws IOException;

    /** Whether the input was taken as good. It must be so for each seed, or the target tests only the first check. */
    boolean run(byte[] input) throws IOException;
}
