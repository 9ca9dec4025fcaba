package dev.shredmesh.transfer.file.disk;

import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Fields;
import io.netty.buffer.ByteBuf;

/**
 * A file or an empty directory, as peers describe it.
 *
 * @param path relative, and checked by {@link SafePath}
 * @param mode the permission bits
 */
public record FileEntry(String path, boolean isDirectory, long size, int mode, long modifiedNs) {
    private static final int PERMISSIONS = 0x1FF;
    private static final int DIRECTORY = 0x4000;

    public FileEntry {
        SafePath.check(path);
        Failure.require(size >= 0 && (size == 0 || !isDirectory), "a file's size is out of range");
        mode &= PERMISSIONS;
    }

    public static FileEntry read(ByteBuf from) {
        String path = Fields.readText(from);
        int mode = from.readUnsignedShort();
        return new FileEntry(path, (mode & DIRECTORY) != 0, from.readLong(), mode, from.readLong());
    }

    public boolean hasSizeAndTimeOf(FileEntry other) {
        return size == other.size && modifiedNs == other.modifiedNs;
    }

    public ByteBuf write(ByteBuf to) {
        return Fields.writeText(to, path)
                .writeShort(mode | (isDirectory ? DIRECTORY : 0))
                .writeLong(size)
                .writeLong(modifiedNs);
    }
}
