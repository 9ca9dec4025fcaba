package dev.shredmesh.bench.fuzz;

import dev.shredmesh.ringcache.CacheImage;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/** The cache that a node passes to its successor. One that is taken can admit shreds, and be passed on in turn. */
final class ImageTarget implements FuzzTarget {
    private final ByteBuffer parcel = ByteBuffer.allocate(1 << 18);

    @Override
    public List<byte[]> seeds() {
        SmallStore old = new SmallStore(admitted -> {});
        old.offer(SmallStore.SET.data().subList(0, 2), 0);
        new CacheImage(old.cache).writeTo(parcel.clear());
        return List.of(Arrays.copyOf(parcel.array(), parcel.position()));
    }

    @Override
    public boolean run(byte[] input) {
        SmallStore heir = new SmallStore(admitted -> {});
        try {
            new CacheImage(heir.cache).readFrom(ByteBuffer.wrap(input));
        } catch (IllegalArgumentException | BufferUnderflowException refused) {
            return false;
        }
        heir.offer(SmallStore.SET.data().subList(1, 4), 0);
        new CacheImage(heir.cache).writeTo(parcel.clear());
        new CacheImage(new SmallStore(admitted -> {}).cache).readFrom(parcel.flip());
        return true;
    }
}
