package dev.shredmesh.bench.relay;

import dev.shredmesh.wire.fec.GaloisKernel;
import dev.shredmesh.wire.fec.ReedSolomon;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** 32 shards of 1 KiB from 32 others. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 3, time = 1)
@Fork(1)
public class ReedSolomonBenchmark {
    private static final int SHARDS = 32;
    private static final int LENGTH = 1024;

    private final byte[] matrix = ReedSolomon.parityMatrix(SHARDS, SHARDS);
    private final byte[][] inputs = new byte[SHARDS][LENGTH];
    private final byte[][] outputs = new byte[SHARDS][LENGTH];

    @Setup
    public void fill() {
        Arrays.stream(inputs).forEach(new Random(1)::nextBytes);
    }

    @Benchmark
    public void scalar() {
        GaloisKernel.scalar().multiplyAdd(matrix, inputs, SHARDS, outputs, SHARDS, 0, LENGTH);
    }

    @Benchmark
    public void vector() {
        GaloisKernel.fastest().multiplyAdd(matrix, inputs, SHARDS, outputs, SHARDS, 0, LENGTH);
    }
}
