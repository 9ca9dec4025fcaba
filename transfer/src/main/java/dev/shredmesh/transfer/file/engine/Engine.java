package dev.shredmesh.transfer.file.engine;

import dev.shredmesh.transfer.link.Links;
import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.wire.key.Pubkey;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * What every engine of one node runs on.
 *
 * @param upload the node's limit on file bytes sent
 * @param download the node's limit on file bytes received
 */
public record Engine(
        Links links,
        Workers workers,
        Function<Pubkey, String> names,
        RateLimit upload,
        RateLimit download,
        TransferCounters counters,
        TransferList transfers) {

    public Loop loop() {
        return links.loop();
    }

    public String nameOf(Pubkey peer) {
        return names.apply(peer);
    }

    /** A lane whose I/O errors are reported as being about the subject. */
    public Lane lane(Object subject, Consumer<Failure> onFailure) {
        return new Lane(workers, loop(), subject, onFailure);
    }

    public Throttle throttle(RateLimit... limits) {
        return new Throttle(loop(), List.of(limits));
    }
}
