package dev.shredmesh.bench.relay;

import dev.shredmesh.bench.rig.Load;
import dev.shredmesh.ringcache.Admission;
import dev.shredmesh.ringcache.CacheSettings;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.MerkleHasher;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.ShredChecks;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.synthetic.ChainShape;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;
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

/** Each stage of the hot path, for one shred or one signature. Add {@code -prof gc} for what it allocates. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 2, time = 1)
@Fork(1)
public class StageBenchmark {
    private static final int SET = ShredView.SHREDS_PER_SET;
    private static final int CACHED = 4096;
    private static final Verifier ANY_SIGNATURE = (key, message, offset, length, signature, at) -> true;

    /** More sets than dedupe remembers, so they are new each time round. */
    private final Load load = new Load(1, 32, 2 * CACHED / 4 * SET);

    private final ShredCache cache = newCache();
    private final Admission unsigned = newAdmission(newCache(), ANY_SIGNATURE);
    private final Admission filled = newAdmission(cache, ANY_SIGNATURE);
    private final Admission whole = newAdmission(newCache(), Ed25519.fastest().newVerifier());
    private final ShredCache.Reader reader = cache.newReader();
    private final Verifier corretto = Ed25519.fastest().newVerifier();
    private final Verifier portable = Ed25519.PORTABLE.newVerifier();
    private final Identity signer = Identity.generate();
    private final byte[] root = new byte[MerkleTree.ROOT_LENGTH];
    private final byte[] signature = signer.sign(root);
    private final MerkleTree tree = new MerkleTree();
    private final MerkleHasher hasher = new MerkleHasher();
    private final Arrival arrival = new Arrival();
    private final UnsafeBuffer copy = new UnsafeBuffer(ByteBuffer.allocateDirect(ShredView.MAX_LENGTH));
    private int next;

    @Setup
    public void fillCache() {
        for (int i = 0; i < CACHED; i++) {
            offer(filled, i);
        }
    }

    @Benchmark
    public @Nullable DropReason check() {
        ShredView shred = load.shred(next(CACHED));
        DropReason fault = ShredChecks.checkFormat(shred, shred.length());
        return fault != null ? fault : ShredChecks.checkCluster(shred, 1, ShredView.INDEX_LIMIT, 1);
    }

    @Benchmark
    public void dedupe() {
        offer(filled, next(CACHED));
    }

    /** The mean over a shuffled set, whose later shreds find most of their path proven. */
    @Benchmark
    public boolean prove() {
        int position = next(CACHED);
        if (position % SET == 0) {
            tree.resetTo(load.shred(position), hasher);
            return true;
        }
        return tree.prove(load.shred(position), hasher);
    }

    @Benchmark
    public boolean signatureCorretto() {
        return corretto.verify(signer.pubkey(), root, signature);
    }

    @Benchmark
    public boolean signaturePortable() {
        return portable.verify(signer.pubkey(), root, signature);
    }

    /** Check, dedupe, prove, store and rebuild: all that is ours. */
    @Benchmark
    public void admitWithoutSignature() {
        offer(unsigned, next(load.size()));
    }

    @Benchmark
    public void admit() {
        offer(whole, next(load.size()));
    }

    @Benchmark
    public boolean cacheRead() {
        return reader.copy(ChainShape.DEFAULT_FIRST_SLOT, next(1024), 0, copy, 0);
    }

    private int next(int limit) {
        next = next + 1 == limit ? 0 : next + 1;
        return next;
    }

    private void offer(Admission admission, int position) {
        ShredView shred = load.shred(position);
        admission.offer(shred.buffer(), shred.offset(), shred.length(), arrival);
    }

    private static ShredCache newCache() {
        return new ShredCache(CacheSettings.small(10_000, CACHED), new Metrics());
    }

    private Admission newAdmission(ShredCache into, Verifier verifier) {
        return new Admission(
                into, load.leaders(), Identity.generate().pubkey(), verifier, admitted -> {}, new Metrics(), 0);
    }
}
