package dev.shredmesh.transfer.file.chunk;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;

/** Native memory for chunks. The pool is made on first use, and gives its blocks back as they empty. */
public final class Buffers {
    private static final int PAGE_BYTES = 8192;

    /** Blocks of 16 MiB: Netty's usual 4 MiB would leave the largest chunk, with its header, unpooled. */
    private static final int BLOCK_ORDER = 11;

    private static final PooledByteBufAllocator POOL =
            new PooledByteBufAllocator(true, 0, 1, PAGE_BYTES, BLOCK_ORDER, 0, 0, false);

    private Buffers() {}

    public static ByteBuf take(int bytes) {
        return POOL.directBuffer(bytes, bytes);
    }

    /** For what a transfer keeps from start to end. It is outside the pool, so a receiver never makes a block. */
    public static ByteBuf reserve(int bytes) {
        return Unpooled.directBuffer(bytes, bytes);
    }

    /** A view of the room that is left to write. */
    public static ByteBuffer room(ByteBuf buffer) {
        return buffer.nioBuffer(buffer.writerIndex(), buffer.writableBytes());
    }
}
