package dev.shredmesh.node.feature.lookup;

import dev.shredmesh.wire.file.AtomicFile;
import dev.shredmesh.wire.key.Pubkey;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import java.util.zip.CheckedOutputStream;

/**
 * The cache on disk, in format 1. Big-endian:
 *
 * <pre>
 * "SMLT"   u32 format   the genesis hash in base58, after its u16 length   u32 tables
 * for each table: its address, a u16 count, and that many addresses
 * u32 CRC-32C of all before it
 * </pre>
 */
record TableFile(String genesis, Map<Pubkey, Table> tables) {
    static final String NAME = "lookup-tables";

    private static final int MAGIC = 0x534D4C54;
    private static final int FORMAT = 1;

    /** All or nothing: a wrong address would be worse than none. Tables beyond {@code maxBytes} are left out. */
    static TableFile read(Path file, long maxBytes) throws IOException {
        CRC32C crc = new CRC32C();
        try (DataInputStream in = new DataInputStream(
                new CheckedInputStream(new BufferedInputStream(Files.newInputStream(file), 1 << 16), crc))) {
            if (in.readInt() != MAGIC) {
                throw new IOException("it is not a cache of lookup tables");
            }
            int format = in.readInt();
            if (format != FORMAT) {
                throw new IOException("it is in format " + format + ", and this release reads " + FORMAT);
            }
            TableFile content = new TableFile(in.readUTF(), new HashMap<>());
            long bytes = 0;
            for (int left = in.readInt(); left > 0; left--) {
                Pubkey address = Pubkey.of(readKeys(in, 1));
                Table table = new Table(readKeys(in, in.readUnsignedShort()));
                bytes += table.heapBytes();
                if (bytes <= maxBytes) {
                    content.tables.put(address, table);
                }
            }
            if ((int) crc.getValue() != in.readInt()) {
                throw new IOException("it is damaged");
            }
            return content;
        } catch (EOFException e) {
            throw new IOException("it is cut short", e);
        }
    }

    void write(Path file) throws IOException {
        AtomicFile.write(file, stream -> {
            CRC32C crc = new CRC32C();
            DataOutputStream out = new DataOutputStream(new CheckedOutputStream(stream, crc));
            out.writeInt(MAGIC);
            out.writeInt(FORMAT);
            out.writeUTF(genesis);
            out.writeInt(tables.size());
            for (Map.Entry<Pubkey, Table> table : tables.entrySet()) {
                out.write(table.getKey().toBytes());
                out.writeShort(table.getValue().count());
                out.write(table.getValue().bytes());
            }
            out.writeInt((int) crc.getValue());
        });
    }

    private static byte[] readKeys(DataInputStream in, int count) throws IOException {
        if (count > Table.MAX_ADDRESSES) {
            throw new IOException("it is damaged");
        }
        byte[] keys = new byte[count * Pubkey.LENGTH];
        in.readFully(keys);
        return keys;
    }
}
