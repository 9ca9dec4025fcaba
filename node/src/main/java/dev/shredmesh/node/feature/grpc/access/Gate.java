package dev.shredmesh.node.feature.grpc.access;

import dev.shredmesh.node.platform.settings.Reloads;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.grpc.health.v1.HealthGrpc;
import io.netty.handler.ssl.SslContext;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Checks each call's {@code x-token}, holds each name to its limit, and ends the calls of a token that is withdrawn. */
public final class Gate implements ServerInterceptor {
    /** The health service needs no token, so strangers could otherwise take every place with it. */
    private static final int MAX_STRANGERS_CALLS = 16;

    private static final Metadata.Key<String> TOKEN = Metadata.Key.of("x-token", Metadata.ASCII_STRING_MARSHALLER);

    private final Set<AdmittedCall<?, ?>> calls = ConcurrentHashMap.newKeySet();
    private final Map<String, Account> accounts = new ConcurrentHashMap<>();
    private final AtomicInteger strangersCalls = new AtomicInteger();
    private final Counter strangers;
    private volatile AccessSettings settings;

    private record Account(AtomicInteger streams, LongAdder calls, LongAdder refusals, LongAdder messages) {
        Account() {
            this(new AtomicInteger(), new LongAdder(), new LongAdder(), new LongAdder());
        }
    }

    public Gate(AccessSettings settings, Metrics metrics) {
        this.settings = settings;
        strangers = metrics.counter("sof_grpc_unauthenticated_total", "Calls refused for a missing or wrong token.");
        byName(metrics, "sof_grpc_token_streams", "Open streams, by the name of their token.", Account::streams);
        byName(metrics, "sof_grpc_token_calls_total", "Calls admitted, by the name of their token.", Account::calls);
        byName(metrics, "sof_grpc_token_refused_total", "Streams refused at a name's limit.", Account::refusals);
        byName(metrics, "sof_grpc_token_messages_total", "Messages sent, by the name of the token.", Account::messages);
        sweep();
    }

    public boolean checksTokens() {
        return settings.tokens() != null;
    }

    /** Empty without TLS. It follows the files and the reloads. */
    public Optional<SslContext> tls() {
        return settings.certificate() == null
                ? Optional.empty()
                : Optional.of(new RenewedContext(
                        () -> Objects.requireNonNull(settings.certificate()).context()));
    }

    public Reloads.Change prepare(Settings next) {
        AccessSettings wanted = new AccessSettings(next);
        if ((wanted.certificate() == null) != (settings.certificate() == null)) {
            throw next.invalid(AccessSettings.CERTIFICATE, "turning TLS on or off needs a restart");
        }
        return () -> {
            settings = wanted;
            sweep();
        };
    }

    /** Each second. */
    public void poll() {
        settings.poll();
        sweep();
    }

    public List<String> problems() {
        return settings.problems();
    }

    @Override
    public <Q, R> ServerCall.Listener<Q> interceptCall(
            ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
        Tokens tokens = settings.tokens();
        if (tokens == null) {
            return next.startCall(watch(new AdmittedCall<>(call, null, new LongAdder())), headers);
        }
        String presented = headers.get(TOKEN);
        Tokens.Token token = presented == null ? null : tokens.find(presented);
        if (token != null) {
            return admit(call, token, headers, next);
        }
        if (!isHealth(call)) {
            strangers.increment();
            return refuse(
                    call,
                    Status.UNAUTHENTICATED.withDescription(
                            presented == null ? "x-token is missing" : "x-token is wrong"));
        }
        return takePlace(strangersCalls, MAX_STRANGERS_CALLS)
                ? next.startCall(call, headers)
                : refuse(
                        call,
                        Status.RESOURCE_EXHAUSTED.withDescription(
                                MAX_STRANGERS_CALLS + " calls without a token already"));
    }

    private <Q, R> ServerCall.Listener<Q> admit(
            ServerCall<Q, R> call, Tokens.Token token, Metadata headers, ServerCallHandler<Q, R> next) {
        Account account = accounts.computeIfAbsent(token.name(), name -> new Account());
        int limit = settings.streamLimit(token.name());
        boolean isStream = call.getMethodDescriptor().getType() != MethodDescriptor.MethodType.UNARY;
        if (isStream && !takePlace(account.streams, limit)) {
            account.refusals.increment();
            return refuse(
                    call,
                    Status.RESOURCE_EXHAUSTED.withDescription(token.name() + " has " + limit + " streams already ("
                            + AccessSettings.TOKEN_STREAMS + ")"));
        }
        account.calls.increment();
        return next.startCall(watch(new AdmittedCall<>(call, token, account.messages)), headers);
    }

    private <Q, R> ServerCall<Q, R> watch(AdmittedCall<Q, R> call) {
        calls.add(call);
        whenCallEnds(() -> calls.remove(call));
        return call;
    }

    private synchronized void sweep() {
        Tokens tokens = settings.tokens();
        Set<Tokens.Token> valid = tokens == null ? Set.of() : new HashSet<>(tokens.all());
        Set<String> names = valid.stream().map(Tokens.Token::name).collect(Collectors.toSet());
        names.forEach(name -> accounts.computeIfAbsent(name, unused -> new Account()));
        accounts.keySet().retainAll(names);
        for (AdmittedCall<?, ?> call : calls) {
            if (tokens != null && !valid.contains(call.token) && !isHealth(call)) {
                call.close(Status.UNAUTHENTICATED.withDescription("x-token is no longer valid"), new Metadata());
            }
        }
    }

    private void byName(Metrics metrics, String metric, String help, Function<Account, Number> value) {
        metrics.family(
                metric,
                help,
                metric.endsWith("_total") ? Metrics.Kind.COUNTER : Metrics.Kind.GAUGE,
                samples -> accounts.forEach(
                        (name, account) -> samples.add(value.apply(account).doubleValue(), "name", name)));
    }

    /** Calls begin on one thread, so the count cannot rise between the check and the increment. */
    private static boolean takePlace(AtomicInteger taken, int limit) {
        if (taken.get() >= limit) {
            return false;
        }
        taken.incrementAndGet();
        whenCallEnds(taken::decrementAndGet);
        return true;
    }

    /** A call's context is cancelled however the call ends. */
    private static void whenCallEnds(Runnable task) {
        Context.current().addListener(ended -> task.run(), Runnable::run);
    }

    private static boolean isHealth(ServerCall<?, ?> call) {
        return HealthGrpc.SERVICE_NAME.equals(call.getMethodDescriptor().getServiceName());
    }

    private static <Q> ServerCall.Listener<Q> refuse(ServerCall<Q, ?> call, Status status) {
        call.close(status, new Metadata());
        return new ServerCall.Listener<>() {};
    }
}
