// Prints each rule of PDF/A-2a and PDF/UA-1 that veraPDF finds broken in a file, then "checked".
import java.io.File;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.flavours.PDFAFlavour;

class PdfRules {
  public static void main(String[] arguments) throws Exception {
    VeraGreenfieldFoundryProvider.initialise();
    check(new File(arguments[0]), PDFAFlavour.PDFA_2_A);
    check(new File(arguments[0]), PDFAFlavour.PDFUA_1);
    System.out.println("checked");
  }

  static void check(File pdf, PDFAFlavour standard) throws Exception {
    var foundry = Foundries.defaultInstance();
    try (var model = foundry.createParser(pdf, standard)) {
      var report = foundry.createValidator(standard, false).validate(model);
      if (report.isCompliant()) return;
      System.out.println(standard + " is not met");
      report.getTestAssertions().stream()
          .map(broken -> standard + " " + broken.getRuleId().getClause() + ": " + broken.getMessage())
          .distinct()
          .forEach(System.out::println);
    }
  }
}
