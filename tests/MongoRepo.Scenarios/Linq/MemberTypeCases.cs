using static MongoRepo.Scenarios.Linq.Data;

namespace MongoRepo.Scenarios.Linq;

internal sealed class MemberTypeCases : CaseTable
{
    private static readonly DateTime Unspecified = new(2024, 3, 5, 10, 0, 0);
    private static readonly Kind[] Kinds = [Kind.Paid, Kind.Open];
    private static readonly Kind?[] States = [Kind.Open, null];

    public MemberTypeCases()
    {
        Filters();
        Projections();
    }

    private void Filters()
    {
        Test<Gadget>(g => g.State == Kind.Paid);
        Test<Gadget>(g => g.State != Kind.Paid);
        Test<Gadget>(g => g.State == null);
        Test<Gadget>(g => (g.State ?? Kind.Paid) == Kind.Paid);
        Test<Gadget>(g => g.State == g.History[0]);
        Test<Gadget>(g => g.State.HasValue && g.State.Value.Equals(Kind.Open));
        Test<Gadget>(g => States.Contains(g.State));
        Test<Gadget>(g => g.History.Contains(Kind.Shipped));
        Test<Gadget>(g => g.History.Any(kind => kind != Kind.Open));
        Test<Gadget>(g => g.History.Intersect(new[] { Kind.Paid }).Any());
        Test<Gadget>(g => g.Label == Kind.Paid);
        Test<Gadget>(g => g.Owner == Serial(1));
        Test<Gadget>(g => g.Owner != Serial(1));
        Test<Gadget>(g => (g.Owner ?? Serial(1)) == Serial(1));
        Test<Gadget>(g => g.Key == Serial(2));
        Test<Gadget>(g => g.Key != Serial(2));
        Test<Gadget>(g => new[] { Serial(1), Serial(2) }.Contains(g.Key));
        Test<Gadget>(g => g.Key.CompareTo(Serial(3)) > 0);
        Test<Gadget>(g => g.Big > 7_000_000_000);
        Test<Gadget>(g => g.Ratio < 0.8);
        Test<Gadget>(g => g.Grade == 'c');
        Test<Gadget>(g => g.Day < new DateOnly(2024, 3, 4));
        Test<Gadget>(g => g.Checks.Any(at => at > Unspecified));
        Test<Gadget>(g => g.Checks.Contains(Unspecified));
        Test<Gadget>(g => g.Checks.Max() <= Unspecified);
        Test<Gadget>(g => g.Checks[0].AddDays(3) < g.Checks[1]);
        Test<Gadget>(g => g.Codes.Contains(4));
        Test<Gadget>(g => g.Codes.IsSubsetOf(new[] { 1, 2, 3, 4 }));
        Test<Gadget>(g => g.Stops.Count == 2 && g.Stops[0].PostCode > 3);
        Test<Gadget>(g => g.Stops.Any(stop => stop.City == "c1" && stop.PostCode > g.Id - 1));
        Test<Gadget>(g => g.Grid.Any(row => row.Contains(5)));
        Test<Gadget>(g => g.Grid[0][0] == 2);
        Test<Gadget>(g => g.Span.Item1 == 1);
        Test<Gadget>(g => g.Size.Height > 6);
        Test<Gadget>(g => g.Size == new Size(2, 4));
        Test<Gadget>(g => g.Size != new Size(2, 4));
        Test<Gadget>(g => g.Shape.Sides == 4);
        Test<Gadget>(g => g.Shape is Square && ((Square)g.Shape).Length > 2);
        Test<Gadget>(g => g.Shapes.OfType<Circle>().Any(circle => circle.Fill == Kind.Paid));
        Test<Gadget>(g => g.Sites["home"].PostCode > 4);
        Test<Gadget>(g => g.Sites.Values.Any(site => site.City == "c1"));
        Test<Gadget>(g => g.Sites.Any(pair => pair.Value.PostCode == 2));
        Test<Gadget>(g => g.State.Equals(Kind.Paid));
        Test<Gadget>(g => Equals(g.Key, Serial(2)));
        Test<Gadget>(g => Kinds.Except(g.History).Any());
        Test<Gadget>(g => Kinds.All(kind => g.History.Contains(kind)));
        Test<Gadget>(g => Kinds.Any(kind => kind == g.History[0]));
        Test<Gadget>(g => Kinds.Any(kind => kind != g.History[0] && kind != g.History[1]));
        Test<Gadget>(g => Kinds.Count(kind => kind == g.Label) == 1);
        Test<Gadget>(g => g.History.All(kind => Kinds.Contains(kind)));
        Test<Gadget>(g => g.History.SequenceEqual(Kinds));
        Test<Gadget>(g => g.Pairs.Any(pair => pair.Key == Kind.Open && pair.Value > 3));
    }

    private void Projections()
    {
        Select((Gadget g) => g.State ?? Kind.Shipped);
        Select((Gadget g) => g.Id > 3 ? g.State : null);
        Select((Gadget g) => g.Id > 3 ? (Kind?)Kind.Paid : null);
        Select((Gadget g) => g.Id > 3 ? g.Label : Kind.Shipped);
        Select((Gadget g) => g.Owner ?? Guid.Empty);
        Select((Gadget g) => g.History.Append(Kind.Paid));
        Select((Gadget g) => g.History.Concat(new[] { Kind.Paid }));
        Select((Gadget g) => g.History.Distinct().Count());
        Select((Gadget g) => new[] { g.History[0], Kind.Paid });
        Select((Gadget g) => new[] { g.Key, Serial(9) });
        Select((Gadget g) => Kinds.Concat(g.History));
        Select((Gadget g) => Kinds[g.Id % 2]);
        Select((Gadget g) => g.Checks.Select(at => at.AddDays(1)).ToList());
        Select((Gadget g) => g.Checks.Append(Unspecified));
        Select((Gadget g) => g.Codes.Select(code => Serial(1)));
        Select((Gadget g) => g.Grid.SelectMany(row => row));
        Select((Gadget g) => g.Stops.OrderBy(stop => stop.PostCode).Select(stop => stop.City));
        Select((Gadget g) => g.Stops.Where(stop => stop.PostCode > 6).DefaultIfEmpty());
        Select((Gadget g) => g.Shape as Square);
        Select((Gadget g) => g.Shapes.OfType<Square>().Select(square => square.Length));
        Select((Gadget g) => g.Sites.Select(pair => new { pair.Key, Site = pair.Value }));
        Select((Gadget g) => new { g.Key, g.Label, g.Owner, g.State, g.Day, g.Grade });
        Select((Gadget g) => new { g.Key, g.Span, g.Size, g.Shape, g.Sites, g.Pairs, g.Codes });
        Select((Gadget g) => new { g.Key, Wide = g.Ratio * 2, Mean = g.Codes.Average() });
        Select((Gadget g) => new { g.Id, Number = (int)g.History[0] });
        Select((Gadget g) =>
            new { g.Key, g.Checks[0].TimeOfDay, Cities = g.Stops.Select(stop => stop.City).ToArray() });
        Select((Gadget g) =>
            new { g.Key, Sorted = g.Stops.OrderBy(stop => stop.PostCode).ToList(), g.Stops[0].City });
        Select((Gadget g) =>
            new { g.Key, Nothing = (Address?)null, Site = new Address { City = "fixed", PostCode = 1 } });
        Select((Gadget g) => new { Boxed = (object)g.Id, g.Label });
        Select((Gadget g) => new { g.Size.Height, Half = new Size(g.Id, g.Size.Height - 1) });
        Select((Gadget g) => new Dictionary<string, int>(
            g.Stops.Select(stop => new KeyValuePair<string, int>(stop.City, stop.PostCode))));
    }
}
