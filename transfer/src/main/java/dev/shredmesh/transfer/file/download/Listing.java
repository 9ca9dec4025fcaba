package dev.shredmesh.transfer.file.download;

import dev.shredmesh.transfer.file.disk.FileEntry;
import dev.shredmesh.transfer.file.engine.Engine;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.wire.key.Pubkey;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * What a peer shares with this node.
 *
 * @param isCut whether it shares more than one listing holds
 */
public record Listing(List<FileEntry> files, boolean isCut) {
    /** Calls one of the two, later, on the loop. */
    public static void ask(Engine engine, Pubkey peer, Consumer<Listing> then, Consumer<Failure> otherwise) {
        Inquiry.ask(
                engine,
                peer,
                MessageKind.BROWSE::open,
                MessageKind.LISTING,
                body -> {
                    boolean isCut = body.readBoolean();
                    List<FileEntry> files = new ArrayList<>();
                    while (body.isReadable()) {
                        files.add(FileEntry.read(body));
                    }
                    then.accept(new Listing(files, isCut));
                },
                otherwise);
    }
}
