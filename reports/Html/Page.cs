using System.Collections.Concurrent;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Unicode;
using Fluid;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Reports.Html;

/// <summary>What a page runs, and the style that goes with it.</summary>
/// <param name="Code">The browser runs this and nothing else, since the page's policy names its hash.</param>
/// <param name="Style">Added to the usual one.</param>
/// <param name="MayFetch">Whether it may ask the server that it came from for more.</param>
internal sealed record PageScript(string Code, string Style = "", bool MayFetch = false)
{
    public string Policy =>
        $"; script-src 'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(Code)))}'"
        + (MayFetch ? "; connect-src 'self'" : "");
}

/// <summary>
/// A self-contained page. Every value is escaped unless its template says <c>raw</c>, which only plots, scripts and the style are.
/// </summary>
internal static class Page
{
    private static readonly ConcurrentDictionary<string, Lazy<IFluidTemplate>> Templates = [];

    public static string Render(string template, string title, object model, PageScript? script = null)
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
            .SetValue("Script", script?.Code ?? "")
            .SetValue("Policy", script?.Policy ?? "")
            .SetValue("Style", Resources.Text("report.css") + script?.Style);
        return Parsed(template).Render(context, HtmlEncoder.Create(UnicodeRanges.All));
    }

    public static IFluidTemplate Parsed(string template) =>
        Templates.GetOrAdd(template, _ => new(() => new FluidParser().Parse(Resources.Text("head.liquid") + Body(template)))).Value;

    public static Stream Create(StagedOutput output, string path) =>
        output.Create(path, existing =>
            InputFile.HeadText(existing, 512).Contains("name=\"generator\" content=\"SleepBench", StringComparison.Ordinal)
        );

    private static string Body(string template) =>
        Resources.Text(template).Replace("{% tables %}", Resources.Text("tables.liquid"), StringComparison.Ordinal);
}
