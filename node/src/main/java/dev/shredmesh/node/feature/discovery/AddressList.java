package dev.shredmesh.node.feature.discovery;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import dev.shredmesh.node.hotpath.ForwardSettings;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.net.IpLiteral;
import java.io.CharConversionException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The reply of a discovery service, as Jito's proxy reads it: {@code ["10.0.0.1","fd00::2"]}. It is taken whole or not at all. */
public final class AddressList {
    private static final String EXPECTED = "the reply is not a JSON list of IP addresses";

    private AddressList() {}

    /** Without repeats. The exception's message quotes nothing of the reply. */
    public static List<HostPort> parse(byte[] json, int port) throws IOException {
        Set<HostPort> addresses = new LinkedHashSet<>();
        try (JsonParser parser = Json.MAPPER.createParser(json)) {
            if (parser.nextToken() != JsonToken.START_ARRAY) {
                throw new IOException(EXPECTED);
            }
            while (parser.nextToken() == JsonToken.VALUE_STRING) {
                addresses.add(HostPort.parse(
                        Addresses.format(new InetSocketAddress(IpLiteral.parse(parser.getText()), port))));
                if (addresses.size() > ForwardSettings.MAX_DESTINATIONS) {
                    throw new IOException(
                            "the reply lists more than " + ForwardSettings.MAX_DESTINATIONS + " addresses");
                }
            }
            if (parser.currentToken() != JsonToken.END_ARRAY || parser.nextToken() != null) {
                throw new IOException(EXPECTED);
            }
        } catch (JsonProcessingException | CharConversionException | IllegalArgumentException e) {
            throw new IOException(EXPECTED, e);
        }
        return List.copyOf(addresses);
    }
}
