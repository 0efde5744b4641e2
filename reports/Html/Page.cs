using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Unicode;
using Fluid;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Reports.Html;

/// <summary>
/// A self-contained page. Every value is escaped unless its template says <c>raw</c>, which only plots and the style are.
/// </summary>
internal static class Page
{
    public static string Render(string template, string title, object model)
    {
        var options = new TemplateOptions
        {
            MemberAccessStrategy = UnsafeMemberAccessStrategy.Instance,
            CultureInfo = CultureInfo.InvariantCulture,
            Trimming = TrimmingFlags.TagLeft,
        };
        var context = new TemplateContext(model, options)
            .SetValue("Title", title)
            .SetValue("Version", Product.Version)
            .SetValue("Style", Resources.Text("report.css"));
        return new FluidParser()
            .Parse(
                Resources.Text("head.liquid")
                    + Resources.Text(template).Replace("{% tables %}", Resources.Text("tables.liquid"), StringComparison.Ordinal)
            )
            .Render(context, HtmlEncoder.Create(UnicodeRanges.All));
    }

    public static Stream Create(StagedOutput output, string path) =>
        output.Create(path, existing =>
            InputFile.HeadText(existing, 512).Contains("name=\"generator\" content=\"SleepBench", StringComparison.Ordinal)
        );
}
