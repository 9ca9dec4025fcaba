package dev.shredmesh.transfer.download;

import dev.shredmesh.transfer.engine.Conversation;
import dev.shredmesh.transfer.engine.Engine;
import dev.shredmesh.transfer.engine.Failure;
import dev.shredmesh.transfer.engine.Message;
import dev.shredmesh.transfer.link.Traffic;
import dev.shredmesh.wire.key.Pubkey;
import io.netty.buffer.ByteBuf;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** One request and its one answer, on a stream of their own. */
final class Query extends Conversation {
    private final Supplier<ByteBuf> request;
    private final Message expected;
    private final Consumer<ByteBuf> then;
    private final Consumer<Failure> otherwise;

    private Query(
            Engine engine,
            Supplier<ByteBuf> request,
            Message expected,
            Consumer<ByteBuf> then,
            Consumer<Failure> otherwise) {
        super(engine);
        this.request = request;
        this.expected = expected;
        this.then = then;
        this.otherwise = otherwise;
    }

    static Query ask(
            Engine engine,
            Pubkey peer,
            Supplier<ByteBuf> request,
            Message expected,
            Consumer<ByteBuf> then,
            Consumer<Failure> otherwise) {
        Query query = new Query(engine, request, expected, then, otherwise);
        engine.links().open(peer, Traffic.CONTROL, query);
        return query;
    }

    @Override
    protected void onReady() {
        send(request.get());
    }

    @Override
    protected void receive(Message type, ByteBuf body) {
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
