namespace Telemetry.Owners;

/// <summary>What the form sends. The version is the one that it was filled from.</summary>
public sealed record OwnerEdit(string? Name, string? Email, string? City, int? Version);

public static class OwnerRoutes
{
    private const int LargestPage = 100;
    private const int LastPage = 10_000;

    public static void MapOwners(this IEndpointRouteBuilder app)
    {
        app.MapGet("/api/owners", List);
        app.MapGet("/api/owners/{id}", Get);
        app.MapPut("/api/owners/{id}", Edit);
    }

    private static async Task<Page<Owner>> List(
        IOwnerRepository owners,
        string search = "",
        int page = 0,
        int size = 10,
        string sort = "name",
        CancellationToken cancellationToken = default)
    {
        if (size is < 1 or > LargestPage)
        {
            throw new BadHttpRequestException($"The size must be from 1 to {LargestPage}.");
        }

        if (page is < 0 or > LastPage)
        {
            throw new BadHttpRequestException($"The page must be from 0 to {LastPage}.");
        }

        try
        {
            var request = new PageRequest(page, size, Sort.Parse(sort));
            return await owners.SearchAsync(search.Trim(), request, cancellationToken);
        }
        catch (Exception error) when (error is ArgumentException or FormatException)
        {
            // MongoRepo has checked the text and the order, and its message names the cause.
            throw new BadHttpRequestException(error.Message, error);
        }
    }

    private static async Task<IResult> Get(IOwnerRepository owners, string id, CancellationToken cancellationToken) =>
        await owners.FindByIdAsync(id, cancellationToken) is { } owner ? Results.Ok(owner) : NoSuchOwner();

    private static async Task<IResult> Edit(
        IOwnerRepository owners, string id, OwnerEdit edit, CancellationToken cancellationToken)
    {
        if (await owners.FindByIdAsync(id, cancellationToken) is not { } owner)
        {
            return NoSuchOwner();
        }

        if (owner.Version != (edit.Version ?? throw new BadHttpRequestException("The version is missing.")))
        {
            return Conflict();
        }

        owner.Name = edit.Name?.Trim() ?? "";
        owner.Email = edit.Email?.Trim() ?? "";
        owner.City = edit.City?.Trim() ?? "";
        try
        {
            return Results.Ok(await owners.SaveAsync(owner, cancellationToken));
        }
        catch (EntityValidationException invalid)
        {
            return Results.ValidationProblem(invalid.Failures
                .GroupBy(failure => failure.Member, failure => failure.Message)
                .ToDictionary(member => member.Key, member => member.ToArray()));
        }
        catch (DuplicateKeyException duplicate)
        {
            string[] messages = ["Another owner has this already."];
            return Results.ValidationProblem(duplicate.Properties.ToDictionary(member => member, _ => messages));
        }
        catch (OptimisticConcurrencyException)
        {
            return Conflict();
        }
    }

    private static IResult Conflict() => Results.Problem(
        "Somebody else has changed this owner since you opened it.", statusCode: StatusCodes.Status409Conflict);

    private static IResult NoSuchOwner() =>
        Results.Problem("There is no such owner.", statusCode: StatusCodes.Status404NotFound);
}
