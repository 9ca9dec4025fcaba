package dev.shredmesh.node.feature.grpc.access;

import dev.shredmesh.node.platform.settings.Trouble;
import dev.shredmesh.node.platform.settings.WatchedFile;
import dev.shredmesh.node.settings.UserException;
import io.grpc.netty.GrpcSslContexts;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;

/** The server's certificate and key. They are renewed one file at a time, so the last pair that matched stays in use. */
final class Certificate {
    private final String subject;
    private final WatchedFile<List<X509Certificate>> chain;
    private final WatchedFile<Pem.Key> key;
    private final Trouble trouble = new Trouble();
    private Pair tried;
    private volatile SslContext context;

    private record Pair(List<X509Certificate> chain, Pem.Key key) {}

    /** Throws {@link UserException}. */
    Certificate(Path chainFile, Path keyFile) {
        subject = AccessSettings.KEY + "=" + keyFile;
        chain = new WatchedFile<>(AccessSettings.CERTIFICATE, chainFile, Pem::readChain);
        key = new WatchedFile<>(AccessSettings.KEY, keyFile, Pem::readKey);
        tried = new Pair(chain.content(), key.content());
        context = contextOf(tried);
    }

    SslContext context() {
        return context;
    }

    void poll() {
        chain.poll();
        key.poll();
        Pair now = new Pair(chain.content(), key.content());
        if (!now.equals(tried)) {
            tried = now;
            try {
                context = contextOf(now);
                trouble.clear();
            } catch (UserException e) {
                trouble.report(e.getMessage() + "; the last good pair stays in use");
            }
        }
    }

    List<String> problems() {
        return Stream.of(chain.trouble(), key.trouble(), trouble)
                .flatMap(each -> each.current().stream())
                .toList();
    }

    private SslContext contextOf(Pair pair) {
        try {
            return GrpcSslContexts.configure(SslContextBuilder.forServer(pair.key.of(pair.chain.get(0)), pair.chain))
                    .build();
        } catch (GeneralSecurityException e) {
            throw new UserException(
                    subject + ": expected the key of the first certificate in " + AccessSettings.CERTIFICATE, e);
        } catch (SSLException e) {
            throw UserException.of(subject, e);
        }
    }
}
