import java.util.zip.GZIPInputStream;

/** java.util.zip as a filter. */
public class Gunzip {
    public static void main(String[] args) throws Exception {
        var file = new java.io.ByteArrayInputStream(System.in.readAllBytes());
        new GZIPInputStream(file).transferTo(System.out);
        System.out.flush();
    }
}
