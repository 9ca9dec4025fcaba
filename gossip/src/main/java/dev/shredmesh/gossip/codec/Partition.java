package dev.shredmesh.gossip.codec;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** The values that one pull request asks about: those whose hash prefix shares its top {@code bits} with the mask. */
public record Partition(long mask, int bits) {
    /** Validators refuse a request for more than a 64th of their table. */
    public static final int MIN_BITS = 6;

    private static final VarHandle PREFIX = MethodHandles.byteArrayViewVarHandle(long[].class, LITTLE_ENDIAN);

    public static Partition of(long number, int bits) {
        return new Partition(number << (Long.SIZE - bits) | -1L >>> bits, bits);
    }

    /** The first eight bytes of a value's hash. */
    public static long prefix(byte[] hash, int offset) {
        return (long) PREFIX.get(hash, offset);
    }

    /** Which of {@code 2^shardBits} equal ranges a prefix lies in. */
    public static int shard(long prefix, int shardBits) {
        return (int) (prefix >>> (Long.SIZE - shardBits));
    }

    /** Older validators, and small clients, ask for more at once than today's validators allow. */
    public boolean isWellFormed() {
        return bits >= 0 && bits < Long.SIZE;
    }

    /** Whether a validator would answer. */
    public boolean isValid() {
        return bits >= MIN_BITS && bits < Long.SIZE;
    }

    public boolean holds(long prefix) {
        return Long.numberOfLeadingZeros(prefix ^ mask) >= bits;
    }

    public int firstShard(int shardBits) {
        return shard(mask & ~(-1L >>> bits), shardBits);
    }

    public int lastShard(int shardBits) {
        return shard(mask | -1L >>> bits, shardBits);
    }
}
