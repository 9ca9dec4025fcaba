package dev.shredmesh.node.feature.grpc.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.text.TextFile;
import java.io.IOException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The tokens that are accepted, each under a name. Only their hashes are kept, and no error quotes any of the input. */
final class Tokens {
    static final int MAX_TOKENS = 1024;
    static final Pattern NAME = Pattern.compile("[\\w.@-]{1,64}");

    private static final Pattern ITEM = Pattern.compile("(" + NAME + ")\\s*:\\s*([\\x21-\\x7E]{1,512})");
    private static final int MAX_FILE_CHARS = 1 << 20;

    private final List<Token> tokens;

    /** A name may have several, so that one can replace another with no break. */
    record Token(String name, ByteString hash) {
        /** Throws {@link IllegalArgumentException}. */
        static Token parse(String text) {
            Matcher item = ITEM.matcher(text.strip());
            if (!item.matches()) {
                throw new IllegalArgumentException("expected name:token, with a name of letters, digits and ._@-, and"
                        + " a token of up to 512 ASCII characters with no space");
            }
            return new Token(item.group(1), ByteString.copyFrom(hashOf(item.group(2))));
        }
    }

    /** Throws {@link IllegalArgumentException}. */
    Tokens(Collection<Token> tokens) {
        this.tokens = tokens.stream().distinct().toList();
        if (this.tokens.size() > MAX_TOKENS) {
            throw new IllegalArgumentException("expected at most " + MAX_TOKENS + " tokens");
        }
        if (this.tokens.stream().map(Token::hash).distinct().count() < this.tokens.size()) {
            throw new IllegalArgumentException("expected each token under one name only");
        }
    }

    /** Items are parted by lines or commas. A {@code #} that begins a line or follows a space begins a comment. */
    static Tokens read(Path file) throws IOException {
        List<Token> tokens = new ArrayList<>();
        List<String> lines = TextFile.read(file, MAX_FILE_CHARS).lines().toList();
        String place = "";
        try {
            for (int i = 0; i < lines.size(); i++) {
                place = "line " + (i + 1) + ": ";
                for (String item : lines.get(i).replaceFirst("(^|\\s)#.*", "").split(",", -1)) {
                    if (!item.isBlank()) {
                        tokens.add(Token.parse(item));
                    }
                }
            }
            place = "";
            return new Tokens(tokens);
        } catch (IllegalArgumentException e) {
            throw new IOException(place + e.getMessage(), e);
        }
    }

    List<Token> all() {
        return tokens;
    }

    /** It compares hashes, and all of them, so the time that it takes tells nothing of any token. */
    @Nullable
    Token find(String presented) {
        byte[] hash = hashOf(presented);
        Token found = null;
        for (Token token : tokens) {
            found = MessageDigest.isEqual(hash, token.hash.toByteArray()) ? token : found;
        }
        return found;
    }

    private static byte[] hashOf(String token) {
        return Sha256.newDigest().digest(token.getBytes(UTF_8));
    }
}
