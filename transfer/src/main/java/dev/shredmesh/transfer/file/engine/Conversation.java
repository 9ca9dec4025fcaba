package dev.shredmesh.transfer.file.engine;

import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.transfer.link.Stream;
import dev.shredmesh.transfer.link.StreamHandler;
import io.netty.buffer.ByteBuf;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * An engine's end of one stream. It turns every way of going wrong into one call of {@link #onFailure}: a malformed
 * message, the peer's own failure, a lost link, or silence. Both ends send keep-alives, so a long scan is not silence.
 */
public abstract class Conversation implements StreamHandler {
    private static final long KEEP_ALIVE_NS = TimeUnit.SECONDS.toNanos(15);
    private static final long SILENCE_LIMIT_NS = TimeUnit.MINUTES.toNanos(2);
    private static final long LINGER_NS = TimeUnit.SECONDS.toNanos(10);

    protected final Engine engine;
    private @Nullable Stream stream;
    private Loop.@Nullable Timer timer;
    private long heardNs;
    private boolean isEnded;

    protected Conversation(Engine engine) {
        this.engine = engine;
    }

    /** The stream that this end asked for is ready. */
    protected void onReady() {}

    /** The body is released afterwards, unless retained. May throw a {@link Failure}, which the peer is told. */
    protected abstract void receive(MessageKind type, ByteBuf body);

    /** Called at most once, with the stream already ended. */
    protected abstract void onFailure(Failure failure);

    @Override
    public final void onOpen(Stream opened) {
        if (isEnded) {
            opened.abort();
        } else {
            attach(opened);
            onReady();
        }
    }

    @Override
    public final void onMessage(Stream from, ByteBuf message) {
        try {
            if (!isEnded) {
                attach(from);
                dispatch(MessageKind.read(message), message);
            }
        } catch (IndexOutOfBoundsException cutShort) {
            fail(Failure.protocol("a message is cut short"));
        } catch (Failure failure) {
            fail(failure);
        } finally {
            message.release();
        }
    }

    @Override
    public final void onClosed(LinkFailure cause) {
        lose(Failure.of(cause));
    }

    public final Stream stream() {
        return Objects.requireNonNull(stream, "the stream is not open yet");
    }

    public final boolean hasStream() {
        return stream != null;
    }

    public final boolean isEnded() {
        return isEnded;
    }

    public final void send(ByteBuf message) {
        if (isEnded) {
            message.release();
        } else {
            stream().send(message);
        }
    }

    /** Tells the peer, and then this end's engine. */
    public final void fail(Failure failure) {
        if (!isEnded) {
            endWith(failure);
            onFailure(failure);
        }
    }

    public final void endWith(Failure failure) {
        endWith(Fields.writeText(MessageKind.FAILURE.begin().writeByte(failure.kind().code), failure.getMessage()));
    }

    /** Leaves closing to the peer for a while: a close with its data unread could destroy the last message. */
    public final void endWith(ByteBuf last) {
        if (isEnded || stream == null) {
            last.release();
            isEnded = true;
            return;
        }
        stream.send(last);
        isEnded = true;
        cancelTimer();
        timer = engine.loop().schedule(LINGER_NS, stream::close);
    }

    /** Ends the stream at once. */
    public final void end() {
        isEnded = true;
        cancelTimer();
        if (stream != null) {
            stream.abort();
        }
    }

    private void dispatch(MessageKind type, ByteBuf body) {
        if (type == MessageKind.FAILURE) {
            Failure.Kind kind = Failure.Kind.of(body.readUnsignedByte());
            String text = Fields.printable(Fields.readText(body));
            lose(new Failure(kind, Failure.saidBy(engine.nameOf(stream().peer())) + text));
        } else if (type != MessageKind.KEEP_ALIVE) {
            receive(type, body);
        }
    }

    private void lose(Failure failure) {
        boolean wasEnded = isEnded;
        end();
        if (!wasEnded) {
            onFailure(failure);
        }
    }

    private void attach(Stream opened) {
        heardNs = engine.loop().nowNs();
        if (stream == null) {
            stream = opened;
            timer = engine.loop().schedule(KEEP_ALIVE_NS, this::keepAlive);
        }
    }

    private void keepAlive() {
        if (engine.loop().nowNs() - heardNs >= SILENCE_LIMIT_NS) {
            String peer = engine.nameOf(stream().peer());
            lose(new Failure(Failure.Kind.LOST, peer + " has been silent for two minutes"));
            return;
        }
        if (stream().isWritable()) {
            send(MessageKind.KEEP_ALIVE.begin());
        }
        timer = engine.loop().schedule(KEEP_ALIVE_NS, this::keepAlive);
    }

    private void cancelTimer() {
        if (timer != null) {
            timer.cancel();
        }
    }
}
