package dev.shredmesh.node.feature.leader;

import dev.shredmesh.node.platform.settings.Trouble;
import dev.shredmesh.wire.file.AtomicFile;
import dev.shredmesh.wire.file.FileErrors;
import dev.shredmesh.wire.key.Pubkey;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32C;
import java.util.zip.CheckedOutputStream;

/** The copy on disk that lets a node restart while RPC is down: magic, version, epochs, stakes, CRC-32C. */
final class StoredView {
    static final String FILE_NAME = "leaders.cache";

    private static final int MAGIC = 0x534D4C43; // SMLC
    private static final int VERSION = 1;
    private static final int MAX_BYTES = 1 << 26;

    private final Path file;
    private final Trouble trouble = new Trouble();
    private boolean isNewer;

    StoredView(Path dataDirectory) {
        this.file = dataDirectory.resolve(FILE_NAME);
    }

    /** Empty if there is no usable copy, which never stops the node. */
    ClusterView load() {
        try (InputStream in = Files.newInputStream(file)) {
            return parse(in.readNBytes(MAX_BYTES));
        } catch (NoSuchFileException firstStart) {
            return ClusterView.EMPTY;
        } catch (IOException e) {
            trouble.report(file + " is not used: " + FileErrors.reason(e));
            return ClusterView.EMPTY;
        }
    }

    void save(ClusterView view) {
        if (isNewer) {
            return;
        }
        try {
            AtomicFile.write(file, out -> write(view, out));
            trouble.clear();
        } catch (IOException e) {
            trouble.report(file + " cannot be written, so a restart will need RPC: " + FileErrors.reason(e));
        }
    }

    Trouble trouble() {
        return trouble;
    }

    private static void write(ClusterView view, OutputStream stream) throws IOException {
        CRC32C crc = new CRC32C();
        DataOutputStream out = new DataOutputStream(new CheckedOutputStream(stream, crc));
        out.writeInt(MAGIC);
        out.writeInt(VERSION);
        out.writeInt(view.epochs().size());
        for (ClusterView.Epoch epoch : view.epochs()) {
            out.writeLong(epoch.number());
            epoch.leaders().write(out);
        }
        out.writeInt(view.stakes().size());
        for (Map.Entry<Pubkey, Long> stake : view.stakes().entrySet()) {
            out.write(stake.getKey().toBytes());
            out.writeLong(stake.getValue());
        }
        out.writeInt((int) crc.getValue());
    }

    private ClusterView parse(byte[] bytes) throws IOException {
        check(ByteBuffer.wrap(bytes));
        DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes));
        in.skipNBytes(2L * Integer.BYTES);
        List<ClusterView.Epoch> epochs = new ArrayList<>();
        for (int left = in.readInt(); left > 0; left--) {
            epochs.add(new ClusterView.Epoch(in.readLong(), SlotLeaders.read(in)));
        }
        Map<Pubkey, Long> stakes = new HashMap<>();
        for (int left = in.readInt(); left > 0; left--) {
            stakes.put(Pubkey.of(in.readNBytes(Pubkey.LENGTH)), in.readLong());
        }
        return new ClusterView(List.copyOf(epochs), Map.copyOf(stakes));
    }

    private void check(ByteBuffer bytes) throws IOException {
        int crcAt = bytes.limit() - Integer.BYTES;
        if (crcAt < 2 * Integer.BYTES || bytes.getInt() != MAGIC) {
            throw new IOException("it is damaged");
        }
        int version = bytes.getInt();
        isNewer = version > VERSION;
        if (isNewer) {
            throw new IOException("a newer shredmesh wrote it (format " + version + "); upgrade, or delete it");
        }
        CRC32C crc = new CRC32C();
        crc.update(bytes.slice(0, crcAt));
        if ((int) crc.getValue() != bytes.getInt(crcAt)) {
            throw new IOException("it is damaged");
        }
    }
}
