package dev.shredmesh.node.feature.grpc.update;

import java.util.function.Consumer;
import org.agrona.concurrent.EpochNanoClock;

/** The scratch memory in which all banks write their updates, and where those go. */
final class Pen {
    private final ProtoWriter message = new ProtoWriter();
    private final Update update = new Update();
    private final EpochNanoClock clock;
    private final Consumer<Update> sink;

    Pen(EpochNanoClock clock, Consumer<Update> sink) {
        this.clock = clock;
        this.sink = sink;
    }

    ProtoWriter message() {
        return message.clear();
    }

    Update blank() {
        return update;
    }

    void send(Update filled, Topic topic, long slot, int generation, int index) {
        sink.accept(filled.describe(topic, slot, generation, index, clock.nanoTime()));
    }
}
