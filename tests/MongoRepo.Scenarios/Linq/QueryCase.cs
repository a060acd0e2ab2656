namespace MongoRepo.Scenarios.Linq;

/// <summary>One query by one route. Its expected answer comes from LINQ to Objects.</summary>
public sealed record QueryCase(
    string Route, string Text, Func<string> Expected, Func<IServiceProvider, Task<string>> Actual)
{
    public static IReadOnlyList<QueryCase> All { get; } =
    [
        .. new FilterCases().Cases, .. new ProjectionCases().Cases, .. new OperatorCases().Cases,
        .. new JoinCases().Cases, .. new BuilderCases().Cases, .. new UpdateCases().Cases, .. new PipelineCases().Cases,
        .. new MemberTypeCases().Cases, .. new ServerFunctionCases().Cases,
    ];

    public static void UseCamel(MongoRepoOptions options)
    {
        options.Mapping.FieldNaming = FieldNaming.CamelCase;
        options.Mapping.EnumsAsNames = true;
    }

    /// <summary>What went wrong, or null where the answer is the expected one.</summary>
    public async Task<string?> Fault(IServiceProvider services)
    {
        var expected = Expected();
        try
        {
            var actual = await Actual(services);
            var (wanted, got) = (Lines(expected), Lines(actual));
            var difference = wanted.Zip(got).FirstOrDefault(rows => rows.First != rows.Second);
            return actual == expected ? null : $"{this}: {got.Length} rows of {wanted.Length}. {difference}";
        }
        catch (Exception error)
        {
            return $"{this}: {error.GetType().Name}: {error.Message}";
        }
    }

    public override string ToString() => $"{Route}: {string.Join(' ', Lines(Text).Select(line => line.Trim()))}";

    private static string[] Lines(string text) => text.Split('\n', StringSplitOptions.RemoveEmptyEntries);
}
