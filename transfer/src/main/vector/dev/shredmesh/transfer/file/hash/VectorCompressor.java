package dev.shredmesh.transfer.file.hash;

import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.OR;
import static jdk.incubator.vector.VectorOperators.ROR;
import static jdk.incubator.vector.VectorOperators.XOR;

import dev.shredmesh.wire.simd.JitGate;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import java.nio.LongBuffer;
import java.util.Arrays;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.LongVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * Compresses one input in each lane. Inputs are transposed with plain 64-bit moves and then split with shifts, which
 * needs no shuffle and reads native memory alike on every JDK.
 */
final class VectorCompressor extends Compressor {
    private static final VectorSpecies<Integer> INTS = IntVector.SPECIES_PREFERRED;
    private static final VectorSpecies<Long> LONGS = INTS.withLanes(long.class);
    private static final int LANES = INTS.length();
    private static final int HALF = LANES / 2;
    private static final int PAIRS = WORDS / 2;
    private static final long LOW_WORD = 0xFFFF_FFFFL;

    /** JDK 17 boxes a few vectors even in compiled code. */
    private static final JitGate GATE = new JitGate(2048);

    private static final int[] OFFSETS =
            Arrays.stream(SCHEDULE).map(word -> word * LANES).toArray();

    /** The inputs as they lie. One bulk copy fetches cold memory far quicker than the transposing loop would. */
    private final long[] batch = new long[CHUNK_BYTES / Long.BYTES * LANES];

    /** The batch by pair of words, then by input: even inputs in the first half of a row, odd ones in the second. */
    private final long[] pairs = new long[CHUNK_BYTES / Long.BYTES * LANES];

    private final int[] message = new int[WORDS * LANES];
    private final int[] state = new int[WORDS * LANES];
    private final Runnable trial = this::runTrial;

    @Override
    int lanes() {
        return LANES;
    }

    @Override
    boolean isCompiled() {
        return GATE.passes(trial);
    }

    @Override
    void manyAtOnce(ByteBuffer in, int count, boolean areParents, ByteBuffer out) {
        int bytes = areParents ? BLOCK_BYTES : CHUNK_BYTES;
        int blocks = bytes / BLOCK_BYTES;
        int length = bytes / Long.BYTES;
        LongBuffer source = in.asLongBuffer();
        IntBuffer target = out.asIntBuffer();
        for (int first = 0; first < count; first += LANES) {
            int used = Math.min(LANES, count - first);
            source.get(first * length, batch, 0, used * length);
            for (int lane = 0; lane < used; lane++) {
                gather(lane * length, length, lane / 2 + lane % 2 * HALF);
            }
            begin(first, areParents);
            for (int block = 0; block < blocks; block++) {
                int flags = (block == 0 ? CHUNK_START : 0) | (block == blocks - 1 ? CHUNK_END : 0);
                prepare(block, areParents ? PARENT : flags);
                compress(state, message);
            }
            scatter(target, first, used);
        }
    }

    private void runTrial() {
        begin(0, true);
        prepare(0, PARENT);
        compress(state, message);
    }

    private void gather(int offset, int length, int column) {
        for (int pair = 0; pair < length; pair++) {
            pairs[pair * LANES + column] = batch[offset + pair];
        }
    }

    private void begin(int first, boolean areParents) {
        for (int word = 0; word < 12; word++) {
            IntVector.broadcast(INTS, IV[word % IV.length]).intoArray(state, word * LANES);
        }
        for (int lane = 0; lane < LANES; lane++) {
            state[12 * LANES + lane] = areParents ? 0 : first + lane;
        }
        IntVector.broadcast(INTS, BLOCK_BYTES).intoArray(state, 14 * LANES);
    }

    private void prepare(int block, int flags) {
        for (int pair = 0; pair < PAIRS; pair++) {
            int row = (block * PAIRS + pair) * LANES;
            LongVector even = LongVector.fromArray(LONGS, pairs, row);
            LongVector odd = LongVector.fromArray(LONGS, pairs, row + HALF);
            even.and(LOW_WORD)
                    .lanewise(OR, odd.lanewise(LSHL, Integer.SIZE))
                    .reinterpretAsInts()
                    .intoArray(message, 2 * pair * LANES);
            odd.and(~LOW_WORD)
                    .lanewise(OR, even.lanewise(LSHR, Integer.SIZE))
                    .reinterpretAsInts()
                    .intoArray(message, (2 * pair + 1) * LANES);
        }
        IntVector.broadcast(INTS, flags).intoArray(state, 15 * LANES);
    }

    /** By way of the spent message, for one bulk copy. */
    private void scatter(IntBuffer out, int first, int used) {
        for (int lane = 0; lane < used; lane++) {
            for (int word = 0; word < IV.length; word++) {
                message[lane * IV.length + word] = state[word * LANES + lane];
            }
        }
        out.put(first * IV.length, message, 0, used * IV.length);
    }

    /**
     * Written out in full: a helper that the JIT declined to inline would box every vector. So would, without traps, a method
     * called on a vector that the loop carries: those are only ever arguments.
     */
    private static void compress(int[] state, int[] message) {
        IntVector v0 = IntVector.fromArray(INTS, state, 0);
        IntVector v1 = IntVector.fromArray(INTS, state, LANES);
        IntVector v2 = IntVector.fromArray(INTS, state, 2 * LANES);
        IntVector v3 = IntVector.fromArray(INTS, state, 3 * LANES);
        IntVector v4 = IntVector.fromArray(INTS, state, 4 * LANES);
        IntVector v5 = IntVector.fromArray(INTS, state, 5 * LANES);
        IntVector v6 = IntVector.fromArray(INTS, state, 6 * LANES);
        IntVector v7 = IntVector.fromArray(INTS, state, 7 * LANES);
        IntVector v8 = IntVector.fromArray(INTS, state, 8 * LANES);
        IntVector v9 = IntVector.fromArray(INTS, state, 9 * LANES);
        IntVector v10 = IntVector.fromArray(INTS, state, 10 * LANES);
        IntVector v11 = IntVector.fromArray(INTS, state, 11 * LANES);
        IntVector v12 = IntVector.fromArray(INTS, state, 12 * LANES);
        IntVector v13 = IntVector.fromArray(INTS, state, 13 * LANES);
        IntVector v14 = IntVector.fromArray(INTS, state, 14 * LANES);
        IntVector v15 = IntVector.fromArray(INTS, state, 15 * LANES);
        int at = 0;
        do {
            v0 = IntVector.fromArray(INTS, message, OFFSETS[at]).add(v0).add(v4);
            v12 = v0.lanewise(XOR, v12).lanewise(ROR, 16);
            v8 = v12.add(v8);
            v4 = v8.lanewise(XOR, v4).lanewise(ROR, 12);
            v1 = IntVector.fromArray(INTS, message, OFFSETS[at + 2]).add(v1).add(v5);
            v13 = v1.lanewise(XOR, v13).lanewise(ROR, 16);
            v9 = v13.add(v9);
            v5 = v9.lanewise(XOR, v5).lanewise(ROR, 12);
            v2 = IntVector.fromArray(INTS, message, OFFSETS[at + 4]).add(v2).add(v6);
            v14 = v2.lanewise(XOR, v14).lanewise(ROR, 16);
            v10 = v14.add(v10);
            v6 = v10.lanewise(XOR, v6).lanewise(ROR, 12);
            v3 = IntVector.fromArray(INTS, message, OFFSETS[at + 6]).add(v3).add(v7);
            v15 = v3.lanewise(XOR, v15).lanewise(ROR, 16);
            v11 = v15.add(v11);
            v7 = v11.lanewise(XOR, v7).lanewise(ROR, 12);

            v0 = v0.add(IntVector.fromArray(INTS, message, OFFSETS[at + 1])).add(v4);
            v12 = v12.lanewise(XOR, v0).lanewise(ROR, 8);
            v8 = v8.add(v12);
            v4 = v4.lanewise(XOR, v8).lanewise(ROR, 7);
            v1 = v1.add(IntVector.fromArray(INTS, message, OFFSETS[at + 3])).add(v5);
            v13 = v13.lanewise(XOR, v1).lanewise(ROR, 8);
            v9 = v9.add(v13);
            v5 = v5.lanewise(XOR, v9).lanewise(ROR, 7);
            v2 = v2.add(IntVector.fromArray(INTS, message, OFFSETS[at + 5])).add(v6);
            v14 = v14.lanewise(XOR, v2).lanewise(ROR, 8);
            v10 = v10.add(v14);
            v6 = v6.lanewise(XOR, v10).lanewise(ROR, 7);
            v3 = v3.add(IntVector.fromArray(INTS, message, OFFSETS[at + 7])).add(v7);
            v15 = v15.lanewise(XOR, v3).lanewise(ROR, 8);
            v11 = v11.add(v15);
            v7 = v7.lanewise(XOR, v11).lanewise(ROR, 7);

            v0 = v0.add(IntVector.fromArray(INTS, message, OFFSETS[at + 8])).add(v5);
            v15 = v15.lanewise(XOR, v0).lanewise(ROR, 16);
            v10 = v10.add(v15);
            v5 = v5.lanewise(XOR, v10).lanewise(ROR, 12);
            v1 = v1.add(IntVector.fromArray(INTS, message, OFFSETS[at + 10])).add(v6);
            v12 = v12.lanewise(XOR, v1).lanewise(ROR, 16);
            v11 = v11.add(v12);
            v6 = v6.lanewise(XOR, v11).lanewise(ROR, 12);
            v2 = v2.add(IntVector.fromArray(INTS, message, OFFSETS[at + 12])).add(v7);
            v13 = v13.lanewise(XOR, v2).lanewise(ROR, 16);
            v8 = v8.add(v13);
            v7 = v7.lanewise(XOR, v8).lanewise(ROR, 12);
            v3 = v3.add(IntVector.fromArray(INTS, message, OFFSETS[at + 14])).add(v4);
            v14 = v14.lanewise(XOR, v3).lanewise(ROR, 16);
            v9 = v9.add(v14);
            v4 = v4.lanewise(XOR, v9).lanewise(ROR, 12);

            v0 = v0.add(IntVector.fromArray(INTS, message, OFFSETS[at + 9])).add(v5);
            v15 = v15.lanewise(XOR, v0).lanewise(ROR, 8);
            v10 = v10.add(v15);
            v5 = v5.lanewise(XOR, v10).lanewise(ROR, 7);
            v1 = v1.add(IntVector.fromArray(INTS, message, OFFSETS[at + 11])).add(v6);
            v12 = v12.lanewise(XOR, v1).lanewise(ROR, 8);
            v11 = v11.add(v12);
            v6 = v6.lanewise(XOR, v11).lanewise(ROR, 7);
            v2 = v2.add(IntVector.fromArray(INTS, message, OFFSETS[at + 13])).add(v7);
            v13 = v13.lanewise(XOR, v2).lanewise(ROR, 8);
            v8 = v8.add(v13);
            v7 = v7.lanewise(XOR, v8).lanewise(ROR, 7);
            v3 = v3.add(IntVector.fromArray(INTS, message, OFFSETS[at + 15])).add(v4);
            v14 = v14.lanewise(XOR, v3).lanewise(ROR, 8);
            v9 = v9.add(v14);
            v4 = v4.lanewise(XOR, v9).lanewise(ROR, 7);
            at += WORDS;
        } while (at < ROUNDS * WORDS);
        v0.lanewise(XOR, v8).intoArray(state, 0);
        v1.lanewise(XOR, v9).intoArray(state, LANES);
        v2.lanewise(XOR, v10).intoArray(state, 2 * LANES);
        v3.lanewise(XOR, v11).intoArray(state, 3 * LANES);
        v4.lanewise(XOR, v12).intoArray(state, 4 * LANES);
        v5.lanewise(XOR, v13).intoArray(state, 5 * LANES);
        v6.lanewise(XOR, v14).intoArray(state, 6 * LANES);
        v7.lanewise(XOR, v15).intoArray(state, 7 * LANES);
    }
}
