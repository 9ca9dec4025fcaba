package dev.shredmesh.transfer.file.download;

import dev.shredmesh.transfer.file.engine.Conversation;
import dev.shredmesh.transfer.file.engine.Engine;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.link.Purpose;
import dev.shredmesh.wire.key.Pubkey;
import io.netty.buffer.ByteBuf;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** One request and its one answer, on a stream of their own. */
final class Inquiry extends Conversation {
    private final Supplier<ByteBuf> request;
    private final MessageKind expected;
    private final Consumer<ByteBuf> then;
    private final Consumer<Failure> otherwise;

    private Inquiry(
            Engine engine,
            Supplier<ByteBuf> request,
            MessageKind expected,
            Consumer<ByteBuf> then,
            Consumer<Failure> otherwise) {
        super(engine);
        this.request = request;
        this.expected = expected;
        this.then = then;
        this.otherwise = otherwise;
    }

    static Inquiry ask(
            Engine engine,
            Pubkey peer,
            Supplier<ByteBuf> request,
            MessageKind expected,
            Consumer<ByteBuf> then,
            Consumer<Failure> otherwise) {
        Inquiry query = new Inquiry(engine, request, expected, then, otherwise);
        engine.links().open(peer, Purpose.CONTROL, query);
        return query;
    }

    @Override
    protected void onReady() {
        send(request.get());
    }

    @Override
    protected void receive(MessageKind type, ByteBuf body) {
        if (type != expected) {
            throw type.unexpected();
        }
        then.accept(body);
        end();
    }

    @Override
    protected void onFailure(Failure failure) {
        otherwise.accept(failure);
    }
}
